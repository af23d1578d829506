//! What an inversion leaves behind, as the writers and the figures see it.

use crate::statistics::median;
use crate::{Coverage, Draws, Model, Picks, Survey};

/// The fit after one iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Iteration {
    /// Root mean square residual, in seconds.
    pub rms: f64,
    /// Mean of (residual / error)².
    pub chi2: f64,
}

/// What another damping would give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TradeOff {
    /// The damping.
    pub damping: f64,
    /// Mean of (residual / error)², with mispicks down-weighted.
    pub chi2: f64,
    /// Norm of the roughness of the departure from the reference model.
    pub roughness: f64,
}

/// For each cell or column, the limits of the 90 % interval.
#[derive(Clone, Debug, PartialEq)]
pub struct Interval {
    /// The lower limits.
    pub low: Vec<f64>,
    /// The upper limits.
    pub high: Vec<f64>,
}

impl FromIterator<[f64; 2]> for Interval {
    fn from_iter<I: IntoIterator<Item = [f64; 2]>>(limits: I) -> Self {
        let (low, high) = limits.into_iter().map(<(f64, f64)>::from).unzip();
        Self { low, high }
    }
}

impl Interval {
    /// For an interval of velocities, half its width in log velocity, in percent: the figure after "give or take".
    pub fn half_widths(&self) -> Vec<f64> {
        self.low.iter().zip(&self.high).map(|(low, high)| 50.0 * (high / low).ln()).collect()
    }
}

/// How far a section can be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It explains its picks, and nothing speaks against it.
    Good,
    /// It explains them on the whole, but something should be looked into.
    Fair,
    /// It should not be relied on.
    Poor,
}

impl Verdict {
    /// Its word.
    pub fn name(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Fair => "fair",
            Self::Poor => "poor",
        }
    }
}

/// A velocity section with the evidence for it.
///
/// The vectors that hold one value per pick follow the input, and include picks that were set aside.
#[derive(Clone, Debug, PartialEq)]
pub struct Tomogram {
    /// The final model.
    pub model: Model,
    /// The starting model, on the same grid.
    pub start: Model,
    /// The interval of the velocity, in m/s. A coverage has none, nor has a result stored before format version 3.
    pub interval: Option<Interval>,
    /// Whole sections that could be true, from which the interval comes. A coverage has none.
    pub draws: Option<Draws>,
    /// For each reflector, the band of its depth in each column, in metres. Empty in a coverage, and in a result stored
    /// before format version 5.
    pub reflector_bands: Vec<Interval>,
    /// Percent change of velocity from the reference model, if the job gave one.
    pub change: Option<Vec<f64>>,
    /// The interval of that change.
    pub change_interval: Option<Interval>,
    /// For each pick of a repeat survey, the part of its time that the reference survey also had and its model does
    /// not explain, in seconds. It was taken off before inverting. Empty if there was no reference survey.
    pub baseline: Vec<f64>,
    /// Coverage by the rays of the picks used.
    pub coverage: Coverage,
    /// Every pick read, with the errors that the inversion assumed.
    pub picks: Picks,
    /// Whether each pick was used.
    pub used: Vec<bool>,
    /// Predicted time of each pick, with its shot's delay; `None` if a station is outside the model.
    pub predicted: Vec<Option<f64>>,
    /// Weight of each pick in the robust misfit: 1 for a perfect fit, near 0 for a mispick.
    pub weights: Vec<f64>,
    /// Delay of each shot of `picks`, in seconds.
    pub delays: Vec<f64>,
    /// The fit of the starting model, then after each iteration. Empty if nothing was inverted.
    pub history: Vec<Iteration>,
    /// Fit against roughness around the damping used.
    pub trade_off: Vec<TradeOff>,
    /// The section of any S waves, on the same grid.
    pub shear: Option<Box<Self>>,
}

impl Tomogram {
    /// Picked minus predicted time, if there is a prediction.
    pub fn residual(&self, pick: usize) -> Option<f64> {
        Some(self.picks.times[pick] - self.predicted[pick]?)
    }

    /// Whether a pick that was used counts for less than a quarter in the robust misfit.
    pub fn is_downweighted(&self, pick: usize) -> bool {
        self.used[pick] && self.weights[pick] < 0.25
    }

    /// The median error of the picks that were used, in seconds.
    pub fn usual_error(&self) -> f64 {
        let errors = self.picks.errors.iter().flatten().zip(&self.used);
        median(errors.filter(|entry| *entry.1).map(|entry| *entry.0)).unwrap_or(0.0)
    }

    /// The median half-width of the velocity's interval in the cells with rays, in percent.
    pub fn usual_half_width(&self) -> Option<f64> {
        let half_widths = self.interval.as_ref()?.half_widths();
        median(self.coverage.cells_with_rays().map(|cell| half_widths[cell]))
    }

    /// The survey of the picks that were used, and their errors.
    pub fn used_survey(&self) -> (Survey, Vec<f64>) {
        let used = self.picks.select(&self.used_picks());
        (used.survey, used.errors.unwrap_or_default())
    }

    /// The positions in `picks` of those that were used.
    pub fn used_picks(&self) -> Vec<usize> {
        (0..self.used.len()).filter(|&pick| self.used[pick]).collect()
    }
}
