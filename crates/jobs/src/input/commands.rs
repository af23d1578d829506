//! Checking and converting picks without inverting them.

use seistomo_formats::write;
use serde::{Deserialize, Serialize};

use super::{Checked, Errors, Input};
use crate::progress::warn_all;
use crate::{Error, Job, Observer};

/// What [`check`] found.
#[derive(Clone, Debug, Serialize)]
pub struct Check {
    /// Rows read.
    pub picks_read: usize,
    /// Those that an inversion would use.
    pub picks_used: usize,
    /// Distinct shot positions among the rows read.
    pub shots: usize,
    /// Distinct receiver positions among them.
    pub receivers: usize,
    /// The median standard error of a pick, in seconds.
    pub pick_error: f64,
    /// Where that comes from.
    pub pick_error_from: &'static str,
    /// What the user should know.
    pub warnings: Vec<String>,
    set_aside: Vec<SetAside>,
}

/// A pick that is not used.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct SetAside {
    file: String,
    line: usize,
    reason: String,
}

impl Input {
    pub fn listed_set_aside(&self) -> Vec<SetAside> {
        let entry = |pick: usize| {
            let reason = self.reasons[pick]?.describe().to_owned();
            let (file, line) = self.origin(pick);
            Some(SetAside { file, line, reason })
        };
        (0..self.picks.len()).filter_map(entry).collect()
    }
}

/// Reads and checks a job's picks.
pub fn check(job: &Job, observer: Observer<'_>) -> Result<Check, Error> {
    let Checked { input, used, picks, errors, .. } = Input::checked(job)?;
    warn_all(observer, &input.warnings);
    let pick_error = match errors {
        Errors::Estimated(estimate) => estimate.error,
        _ => seistomo_model::statistics::median(picks.errors.into_iter().flatten()).unwrap_or(0.0),
    };
    Ok(Check {
        picks_read: input.picks.len(),
        picks_used: used.len(),
        shots: input.picks.survey.shots().len(),
        receivers: input.picks.survey.receivers().len(),
        pick_error,
        pick_error_from: errors.origin(),
        set_aside: input.listed_set_aside(),
        warnings: input.warnings,
    })
}

/// A format that picks can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PickFormat {
    /// A table with named columns.
    Csv,
    /// pyGIMLi's unified format.
    Sgt,
}

/// A job's usable picks, in the order read, as the text of a file.
pub fn convert(job: &Job, format: PickFormat, observer: Observer<'_>) -> Result<String, Error> {
    let checked = Input::checked(job)?;
    warn_all(observer, &checked.input.warnings);
    Ok(match format {
        PickFormat::Csv => write::picks_csv(&checked.picks),
        PickFormat::Sgt => {
            if checked.picks.survey.has_reflections() {
                warn_all(
                    observer,
                    &["the reflections are left out, since sgt cannot mark them; csv keeps them".into()],
                );
            }
            write::picks_sgt(&checked.picks.first_arrivals())
        }
    })
}
