//! What the user can set about the figures.

use seistomo_model::Picks;
use seistomo_model::statistics::{quantile, rounded};

use crate::ticks::Unit;

/// What the user can set about the figures.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// The velocities at the ends of the colour scale, in m/s.
    pub velocity_range: Option<[f64; 2]>,
    /// The velocity whose depth is drawn, in m/s.
    pub rock_velocity: Option<f64>,
    /// The velocity by which times are reduced, in m/s; zero for none.
    pub reduction_velocity: Option<f64>,
}

impl Style {
    /// The reduction velocity for `picks`. A line that is measured in km gets one that flattens its far picks.
    pub fn reduction(&self, picks: &Picks) -> Option<f64> {
        let far = || quantile(picks.apparent_velocities().filter(|velocity| velocity.is_finite()), 0.95);
        let automatic =
            || far().filter(|_| Unit::length(picks.survey.longest_offset()).1 > 1.0).map(|far| rounded(1.1 * far, 1));
        self.reduction_velocity.or_else(automatic).filter(|&velocity| velocity > 0.0)
    }
}
