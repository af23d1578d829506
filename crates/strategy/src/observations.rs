//! The picks to invert, the error of each, and the ground that they were shot on.

use std::borrow::Cow;

use seistomo_model::statistics::{median, rounded};
use seistomo_model::{Picks, Polyline, Sea, Survey, Terrain};

use crate::error::Error;
use crate::noise::{ErrorEstimate, ErrorSource, estimate_error};

/// A stated error over this fraction of the median time is doubted: it would hide most of a curve's shape.
const LARGE_ERROR: f64 = 0.15;
/// But not if it is within this factor of the picks' own scatter.
const NEAR_SCATTER: f64 = 3.0;
/// A stated error is doubted if it is this many times smaller than the reciprocal error, as a fraction
/// that was meant for a percentage is, or seconds that were meant for milliseconds.
const SMALL_ERROR: f64 = 20.0;

/// Picks, ready to be inverted.
#[derive(Clone, Debug)]
pub struct Observations {
    /// Every pick, used or not. A missing time or error is zero.
    pub read: Picks,
    /// The positions in `read` of those to use, rising.
    pub used: Vec<usize>,
    /// Those picks, with their errors unless they are estimated.
    pub picks: Picks,
    /// Where their errors come from.
    pub errors: Errors,
    /// Whether those count what a whole branch shares, as the picker's do, and not only the scatter.
    pub are_errors_shared: bool,
    /// What was wrong with the errors that they stated.
    pub doubt: Option<ErrorDoubt>,
    /// What their stations show of the ground.
    pub terrain: Terrain,
    /// The surface: that of `terrain`, unless more is known of it.
    pub surface: Polyline,
    /// Any water.
    pub sea: Option<Sea>,
    /// Another survey of the same line, which their grid must hold too.
    beside: Option<Survey>,
}

/// Which errors the picks are to have.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum ErrorRule {
    /// Their own if those are plausible, and otherwise an estimate.
    #[default]
    Automatic,
    /// Their own, however large or small, and the median for a pick that has none.
    Trusted,
    /// Their own.
    Stated,
    /// This one, in seconds.
    Seconds(f64),
}

/// Where the errors of the picks come from.
#[derive(Clone, Copy, Debug)]
pub enum Errors {
    /// They are the picks' own.
    Stated,
    /// The user gave this one for all, in seconds.
    Given(f64),
    /// The times themselves.
    Estimated(ErrorEstimate),
}

/// What was wrong with the stated errors. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ErrorDoubt {
    /// They were not used.
    Implausible {
        /// Their median.
        error: f64,
        /// The median time.
        time: f64,
    },
    /// Some picks had none, and were given the median.
    Completed {
        /// How many.
        count: usize,
        /// The first of them, among all that were read.
        first: usize,
        /// The median error.
        error: f64,
    },
}

impl Errors {
    /// The name that results record.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stated => "file",
            Self::Given(_) => "job",
            Self::Estimated(estimate) => match estimate.source {
                ErrorSource::Reciprocals => "reciprocals",
                ErrorSource::Scatter => "scatter",
                ErrorSource::Assumed => "assumed",
            },
        }
    }
}

impl Observations {
    /// All of `picks`, of which there is at least one, on dry land.
    pub fn new(picks: Picks, rule: ErrorRule) -> Result<Self, Error> {
        let used = (0..picks.len()).collect();
        Self::of_some(picks, used, rule, None, None)
    }

    /// The `used` picks of those `read`, at least one, under a `surface` or a `sea` if either is known.
    pub fn of_some(
        read: Picks,
        used: Vec<usize>,
        rule: ErrorRule,
        surface: Option<Polyline>,
        sea: Option<Sea>,
    ) -> Result<Self, Error> {
        let mut picks = read.select(&used);
        let (errors, doubt) = settle_errors(&mut picks, &used, rule)?;
        let terrain = Terrain::under(sea.as_ref(), &picks.survey);
        let surface = surface.unwrap_or_else(|| terrain.surface.clone());
        Ok(Self { read, used, picks, errors, are_errors_shared: false, doubt, terrain, surface, sea, beside: None })
    }

    /// Makes their grid one that holds the `other` survey too.
    pub fn share_grid_with(&mut self, other: Survey) {
        self.beside = Some(other);
        if self.surface == self.terrain.surface {
            self.surface = Terrain::under(self.sea.as_ref(), &self.on_grid()).surface;
        }
    }

    /// All the pairs that their grid must hold.
    pub(crate) fn on_grid(&self) -> Cow<'_, Survey> {
        let own = &self.picks.survey;
        self.beside.as_ref().map_or(Cow::Borrowed(own), |other| Cow::Owned(Survey::joined([own, other].into_iter())))
    }

    /// Whether someone gave the errors. A resolved job gives the estimate, to three digits, and that is still one.
    pub fn has_stated_errors(&self) -> bool {
        match self.errors {
            Errors::Stated => true,
            Errors::Given(error) => rounded(estimate_error(&self.picks).error, 3) != error,
            Errors::Estimated(_) => false,
        }
    }

    /// The median error of a pick, in seconds.
    pub fn usual_error(&self) -> f64 {
        match self.errors {
            Errors::Estimated(estimate) => estimate.error,
            _ => median(self.picks.errors.iter().flatten().copied()).unwrap_or(0.0),
        }
    }
}

/// Gives `picks`, which are those read at the positions `used`, the errors that `rule` asks for.
fn settle_errors(picks: &mut Picks, used: &[usize], rule: ErrorRule) -> Result<(Errors, Option<ErrorDoubt>), Error> {
    let missing = picks.errors.as_ref().map_or(Some(0), |errors| errors.iter().position(|&error| error <= 0.0));
    let missing = missing.map(|pick| used[pick]);
    let time = median(picks.times.iter().copied()).unwrap_or(0.0);
    match rule {
        ErrorRule::Seconds(error) if error > time => return Err(Error::PickErrorTooLarge),
        ErrorRule::Seconds(error) => {
            picks.errors = Some(vec![error; picks.len()]);
            return Ok((Errors::Given(error), None));
        }
        ErrorRule::Stated => {
            return missing.map_or(Ok((Errors::Stated, None)), |pick| Err(Error::PickWithoutError(pick)));
        }
        ErrorRule::Automatic | ErrorRule::Trusted => {}
    }

    let estimate = estimate_error(picks);
    let Some(stated) = picks.errors.take() else { return Ok((Errors::Estimated(estimate), None)) };
    let usual = median(stated.iter().copied().filter(|&error| error > 0.0)).unwrap_or(0.0);
    let too_large = usual > LARGE_ERROR * time && usual > NEAR_SCATTER * estimate.error;
    let too_small = usual * SMALL_ERROR < estimate.error && estimate.source == ErrorSource::Reciprocals;
    if usual == 0.0 || (rule == ErrorRule::Automatic && (too_large || too_small)) {
        return Ok((Errors::Estimated(estimate), Some(ErrorDoubt::Implausible { error: usual, time })));
    }
    let count = stated.iter().filter(|&&error| error <= 0.0).count();
    picks.errors = Some(stated.into_iter().map(|error| if error > 0.0 { error } else { usual }).collect());
    Ok((Errors::Stated, missing.map(|first| ErrorDoubt::Completed { count, first, error: usual })))
}

#[cfg(test)]
mod tests {
    use seistomo_model::{Point, Survey};

    use super::*;

    fn picks(errors: [f64; 3]) -> Picks {
        let survey = Survey::new([1.0, 2.0, 3.0].map(|x| (Point::default(), Point::new(x, 0.0))));
        Picks { survey, times: vec![0.01, 0.02, 0.03], errors: Some(errors.to_vec()) }
    }

    #[test]
    fn a_missing_error_is_completed_unless_the_stated_ones_are_insisted_on() {
        let found = Observations::new(picks([0.001, 0.0, 0.003]), ErrorRule::Automatic).unwrap();
        assert_eq!(found.picks.errors, Some(vec![0.001, 0.002, 0.003]));
        assert_eq!(found.doubt, Some(ErrorDoubt::Completed { count: 1, first: 1, error: 0.002 }));
        let refusal = Observations::new(picks([0.001, 0.0, 0.003]), ErrorRule::Stated).unwrap_err();
        assert_eq!(refusal, Error::PickWithoutError(1));
    }

    #[test]
    fn errors_as_large_as_the_times_are_not_believed() {
        let found = Observations::new(picks([0.03; 3]), ErrorRule::Automatic).unwrap();
        assert_eq!(
            (found.picks.errors, found.doubt),
            (None, Some(ErrorDoubt::Implausible { error: 0.03, time: 0.02 }))
        );
        assert_eq!(Observations::new(picks([0.03; 3]), ErrorRule::Trusted).unwrap().picks.errors, Some(vec![0.03; 3]));
    }
}
