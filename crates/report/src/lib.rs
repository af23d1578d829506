//! Figures, as SVG and PNG, the HTML pages that hold them, and the section as PDF and DXF.
//!
//! The font is built in, so they need no display and no system fonts.

mod anisotropy;
mod cad;
mod chart;
mod colour;
mod drawings;
mod field;
mod figure;
mod fit;
mod lettering;
mod linework;
mod map;
mod maps;
mod page;
pub mod pages;
mod panel;
pub mod picking;
mod plan_view;
mod rays;
mod section;
mod shear;
mod sheet;
mod style;
pub mod text;
mod ticks;
mod viewer;

pub use chart::{Chart, Mark, Quantity};
pub use colour::Scale;
pub use drawings::{Drawings, Files};
pub use figure::Figure;
pub use fit::{convergence_figure, fit_figure, reciprocal_figure, residual_figure};
pub use map::OffSection;
pub use page::{Block, Entry, Page};
pub use rays::{TimeField, ray_figure};
pub use section::Section;
pub use sheet::{Paper, Sheet, SheetError};
pub use style::{Annotations, Borehole, ColourMap, CrossingLine, Style};
pub use ticks::{format_area, format_length, format_time};
pub use viewer::{Viewer, picks_to_trace};

/// A figure or a page could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("cannot draw the report: {0}")]
pub struct ReportError(String);
