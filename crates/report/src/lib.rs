//! Figures, as SVG and PNG, and the HTML page that holds them.
//!
//! The font is built in, so they need no display and no system fonts.

mod colour;
mod figure;
mod fit;
mod page;
mod panel;
mod rays;
mod section;
mod ticks;

pub use figure::Figure;
pub use fit::{convergence_figure, fit_figure};
pub use page::{Fact, Page};
pub use rays::{TimeField, ray_figure};
pub use section::{Sections, Style};
pub use ticks::{format_length, format_time, round_step};

/// A figure or a page could not be made.
#[derive(Debug, thiserror::Error)]
#[error("cannot draw the report: {0}")]
pub struct ReportError(String);
