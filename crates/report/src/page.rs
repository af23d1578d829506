//! The self-contained HTML report.

use minijinja::Environment;
use minijinja::value::Serde;
use serde::Serialize;

use crate::ReportError;

/// A labelled value.
pub type Fact = (&'static str, String);

/// The contents of a report. All text is escaped; only the figures are inserted as they are.
#[derive(Debug, Serialize)]
pub struct Page<'a> {
    /// The name of the survey.
    pub title: &'a str,
    /// The verdict on the fit.
    pub facts: Vec<Fact>,
    /// What the user should know.
    pub warnings: &'a [String],
    /// The SVG of each figure, the section first.
    pub figures: Vec<&'a str>,
    /// Each shot's position and delay, if delays were solved for.
    pub delays: Vec<[String; 2]>,
    /// The place in the input and the residual of the worst down-weighted picks.
    pub mispicks: Vec<[String; 2]>,
    /// The job, as TOML.
    pub job: &'a str,
}

impl Page<'_> {
    /// The page.
    pub fn html(&self) -> Result<String, ReportError> {
        // The name's ending turns on HTML escaping.
        let rendered = Environment::new().render_named_str("report.html", include_str!("report.html"), Serde(self));
        rendered.map_err(|error| ReportError(error.to_string()))
    }
}
