//! What a plan chose. Given again as options, it leads to the same numbers.

use seistomo_model::{GridDesign, Water};
use seistomo_rays::Tracer;

use crate::options::{StartOption, Style};
use crate::settings::Settings;

/// Every setting of an inversion, whether it was given or chosen.
#[derive(Clone, Debug)]
pub struct Chosen {
    /// The errors of the picks.
    pub error: ChosenError,
    /// The sizes of the grid; `None` if it is that of the starting model.
    pub grid: Option<GridDesign>,
    /// The water above it.
    pub water: Option<Water>,
    /// The kind of ray.
    pub tracer: Tracer,
    /// The starting model, with any count of layers or velocity that was chosen.
    pub start: StartOption,
    /// The style.
    pub style: Style,
    /// Whether there are layers that are solved for along the line, so that their weights matter.
    pub has_layers: bool,
    /// Whether it is an S section that has the structure of the P section.
    pub shares_structure: bool,
    /// The weights.
    pub settings: Settings,
    /// The least and the greatest velocity, in m/s.
    pub bounds: [f64; 2],
    /// The reflectors.
    pub reflector: Option<ChosenReflector>,
}

/// The errors that the picks were given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChosenError {
    /// This one, in seconds.
    Seconds(f64),
    /// Their own.
    Stated,
    /// Their own, or the median where they had none.
    Completed,
}

/// How the reflectors started.
#[derive(Clone, Debug, PartialEq)]
pub struct ChosenReflector {
    /// Whether the velocity jumps at them.
    pub jump: bool,
    /// The depth of each in metres, if those were fitted to the picks.
    pub fitted_depths: Vec<f64>,
}
