//! First arrivals and reflections through cells of constant slowness.
//!
//! A bending ray is found in three steps. `search` sweeps the first-arrival time over nodes on the
//! cell edges, eight shots at once. `descent` walks that field from the receiver back to the source.
//! `bend` then moves the crossing points until Snell's law holds at each, so the time is that of a
//! real path and carries none of the search's discretisation error. `scratch` bends its rivals too.

mod bend;
mod corner;
mod descent;
mod edge;
mod field;
mod finished;
mod fork;
mod fresnel;
mod kernel;
mod medium;
mod near;
mod newton;
mod path;
mod ray;
mod reflect;
mod rim;
mod scratch;
mod search;
mod stations;
mod straight;
mod stretch;
mod trace;
mod tracer;

pub use ray::{Bounce, Ray};
pub use tracer::{Method, Tracer};
