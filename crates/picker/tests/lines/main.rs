//! Lines whose first breaks have a closed form, with each fault that records have.

mod blows;
mod cycles;
mod geometry;
mod support;
mod traces;
