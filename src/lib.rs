//! 2D seismic traveltime tomography: from shot records or first-arrival picks to a velocity section.
//!
//! This crate is the whole public API; the `seistomo-*` crates are its internals. Lengths are
//! metres, times are seconds, velocities are m/s, and `z` is elevation, positive up.
//!
//! ```
//! let mut job = seistomo::Job::load("configs/hillside.sgt")?;
//! job.set("inversion.style=sharp")?;
//! let section = job.invert()?;
//!
//! let fastest = section.cells().filter(|cell| cell.hits > 0).map(|cell| cell.velocity).fold(0.0, f64::max);
//! println!("fitted to {} s; the rays see rock of up to {fastest:.0} m/s", section.rms());
//! assert!(section.chi2() < 1.5);
//! # Ok::<(), seistomo::Error>(())
//! ```
//!
//! Picks and models can also be built in memory:
//!
//! ```
//! use seistomo::{Job, Model, Pick, Picks};
//!
//! // 500 m/s for 4 m, over 2000 m/s, in columns of 2 m.
//! let x_edges = (0..=24).map(|edge| f64::from(2 * edge - 1)).collect();
//! let model = Model::new(x_edges, vec![0.0, 4.0, 20.0], &[500.0, 2000.0].repeat(24))?;
//! let pair = |index: i32| Pick::new([f64::from(index / 24 * 8 - 1), 0.0], [f64::from(index % 24 * 2), 0.0]);
//! let spread = Picks::new((0..7 * 24).map(pair).collect())?;
//! let rays = Job::new(&spread).trace(Some(&model))?;
//! let head_wave = 47.0 / 2000.0 + 8.0 * (500_f64.powi(-2) - 2000_f64.powi(-2)).sqrt();
//! assert!((rays.times()[23] - head_wave).abs() < 1e-7);
//!
//! let section = Job::new(&rays.picks()).invert()?;
//! assert!(section.rms() < 1e-4);
//! # Ok::<(), seistomo::Error>(())
//! ```

mod command;
mod comparison;
mod error;
mod export;
mod job;
mod model;
mod picks;
mod plan;
mod rays;
mod records;
mod section;
mod shear;
mod site;
mod watch;

pub use command::run_command;
pub use comparison::Comparison;
pub use error::Error;
pub use export::Export;
pub use job::Job;
pub use model::Model;
pub use picks::{Pick, Picks};
pub use plan::Plan;
pub use rays::Rays;
pub use records::{Gather, Trace};
pub use section::{Cell, Depth, ReflectorPoint, Section};
pub use shear::{Estimate, ShearCell};
pub use site::Site;
pub use watch::{Notice, Watch};
