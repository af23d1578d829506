//! A self-contained HTML page.

use minijinja::Environment;
use minijinja::value::Serde;
use serde::Serialize;

use crate::{ReportError, Viewer};

/// A cell of a table.
#[derive(Clone, Debug, Serialize)]
pub struct Entry {
    /// What it says.
    pub text: String,
    /// The relative address that it links to.
    pub link: Option<String>,
}

impl<T: Into<String>> From<T> for Entry {
    fn from(text: T) -> Self {
        Self { text: text.into(), link: None }
    }
}

/// A part of a page. All text is escaped; only the SVG of figures is inserted as it is.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", content = "body", rename_all = "lowercase")]
pub enum Block {
    /// The heading of what follows.
    Heading(String),
    /// A paragraph.
    Text(String),
    /// The paragraph to read first.
    Lead(String),
    /// The word for a section, and its reasons.
    Verdict(String, Vec<String>),
    /// The means to ask for the depth to rock at a place, which is given in this unit.
    Probe(&'static str),
    /// A figure.
    Figure(String),
    /// A map, with the switches for its rays and its mask, and the choice of a shot.
    Explorer(String),
    /// Maps of one size with their names, any two of which can be wiped across each other.
    Wipe(Vec<(String, String)>),
    /// Labelled values.
    Facts(Vec<(&'static str, String)>),
    /// What the user should know.
    Warnings(Vec<String>),
    /// Rows, of which the first holds the headings.
    Table(Vec<Vec<Entry>>),
    /// Short items, in columns.
    List(Vec<String>),
    /// The text of a file.
    Code(String),
}

impl Block {
    /// A table of plain `rows`, of which the first holds the headings.
    pub(crate) fn rows(rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self::Table(rows.into_iter().map(|row| row.into_iter().map(Entry::from).collect()).collect())
    }
}

/// A page.
#[derive(Debug)]
pub struct Page {
    /// Its title.
    pub title: String,
    /// Its parts, in order.
    pub blocks: Vec<Block>,
    /// What its maps show on hovering.
    pub viewer: Option<Viewer>,
}

#[derive(Serialize)]
struct Context<'a> {
    title: &'a str,
    blocks: &'a [Block],
    data: Option<String>,
    script: &'static str,
}

impl Page {
    /// The page.
    pub fn html(&self) -> Result<String, ReportError> {
        let data = self
            .viewer
            .as_ref()
            .map(serde_json::to_string)
            .transpose()
            .map_err(|error| ReportError(error.to_string()))?;
        // A `<` in a label could otherwise end the script element.
        let data = data.map(|json| json.replace('<', "\\u003c"));
        let context = Context { title: &self.title, blocks: &self.blocks, data, script: include_str!("page.js") };
        // The name's ending turns on HTML escaping.
        let rendered = Environment::new().render_named_str("page.html", include_str!("page.html"), Serde(&context));
        rendered.map_err(|error| ReportError(error.to_string()))
    }
}
