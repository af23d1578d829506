//! Deciding what error each pick has.

use seistomo_formats::InputError;
use seistomo_invert::{ErrorEstimate, ErrorSource, estimate_error};
use seistomo_model::Picks;
use seistomo_model::statistics::median;
use seistomo_report::format_time;

use super::Input;
use crate::Job;
use crate::job::keys::PickError;

/// A stated error over this fraction of the median time is doubted, unless the picks scatter as much.
const LARGE_ERROR: f64 = 0.15;
/// A stated error is doubted if it is this many times smaller than the picks' own scatter.
const SMALL_ERROR: f64 = 20.0;

/// Where the errors of the picks come from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Errors {
    /// The pick files; they are in the picks. Any that were missing are `completed` with the median.
    Stated { completed: bool },
    /// The job, in seconds.
    Given(f64),
    /// The picks themselves.
    Estimated(ErrorEstimate),
}

impl Errors {
    /// Decides for the `used` picks of the input, and removes from `picks` any errors that are not believed.
    pub(super) fn settle(job: &Job, input: &mut Input, used: &[usize], picks: &mut Picks) -> Result<Self, InputError> {
        let missing = picks.errors.as_ref().map_or(Some(0), |errors| errors.iter().position(|&error| error <= 0.0));
        match (job.keys.picks.error, missing) {
            (Some(PickError::Seconds(error)), _) => {
                if median(picks.times.iter().copied()).is_some_and(|time| error.0 > time) {
                    return Err(job.blame(
                        "picks.error",
                        "it is larger than most of the times",
                        "give it in seconds, whatever the file's unit",
                    ));
                }
                picks.errors = Some(vec![error.0; picks.len()]);
                return Ok(Self::Given(error.0));
            }
            (Some(_), Some(pick)) => {
                return Err(input.blame(
                    used[pick],
                    "the pick has no positive error",
                    "give every pick one, or remove picks.error",
                ));
            }
            (Some(_), None) => return Ok(Self::Stated { completed: false }),
            (None, _) => {}
        }

        let estimate = estimate_error(picks);
        let Some(stated) = picks.errors.take() else { return Ok(Self::Estimated(estimate)) };
        let usual = median(stated.iter().copied().filter(|&error| error > 0.0)).unwrap_or(0.0);
        let time = median(picks.times.iter().copied()).unwrap_or(0.0);
        let too_large = usual > LARGE_ERROR * time && usual > 3.0 * estimate.error;
        let too_small = usual * SMALL_ERROR < estimate.error && estimate.source == ErrorSource::Reciprocals;
        if usual == 0.0 || too_large || too_small {
            let message = format!(
                "the stated errors (median {}) are implausible for times of about {}, and were not used",
                format_time(usual),
                format_time(time)
            );
            let help = "set picks.error=file to use them, or picks.error=relative if they are fractions of the time";
            input.warnings.push(input.blame(used[0], message, help).to_warning());
            return Ok(Self::Estimated(estimate));
        }
        if let Some(pick) = missing {
            let count = stated.iter().filter(|&&error| error <= 0.0).count();
            let message =
                format!("{count} picks have no positive error, and were given the median, {}", format_time(usual));
            input
                .warnings
                .push(input.blame(used[pick], message, "state their errors, or set picks.error").to_warning());
        }
        picks.errors = Some(stated.into_iter().map(|error| if error > 0.0 { error } else { usual }).collect());
        Ok(Self::Stated { completed: missing.is_some() })
    }

    /// The name that the summary records.
    pub fn origin(self) -> &'static str {
        match self {
            Self::Stated { .. } => "file",
            Self::Given(_) => "job",
            Self::Estimated(estimate) => match estimate.source {
                ErrorSource::Reciprocals => "reciprocals",
                ErrorSource::Scatter => "scatter",
                ErrorSource::Assumed => "assumed",
            },
        }
    }
}
