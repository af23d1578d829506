//! Whole commands, run as a user runs them, in scratch folders.

mod bad_input;
mod export;
mod field_data;
mod forward;
mod geometry;
mod inversion;
mod jobs;
mod knowledge;
mod stored;
mod support;
