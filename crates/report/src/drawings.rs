//! Figures, rendered as files.

use std::collections::HashMap;
use std::fmt::Display;

use rayon::prelude::*;

use crate::page::{Block, Page};
use crate::{Figure, ReportError};

/// The name and the content of each file of a report.
pub type Files = Vec<(String, Vec<u8>)>;

/// Named figures, as PNG and SVG.
pub struct Drawings {
    files: Files,
    svgs: HashMap<String, String>,
}

impl Drawings {
    /// Renders each of `figures`.
    pub fn new(figures: Vec<(impl Display + Send, Figure)>) -> Result<Self, ReportError> {
        let rendered: Vec<_> =
            figures.into_par_iter().with_max_len(1).map(|(name, figure)| (name, figure.png(), figure.svg())).collect();
        let mut drawings = Self { files: Files::new(), svgs: HashMap::new() };
        for (name, png, svg) in rendered {
            drawings.files.push((format!("figures/{name}.png"), png?));
            drawings.files.push((format!("figures/{name}.svg"), svg.clone().into()));
            drawings.svgs.insert(name.to_string(), svg);
        }
        Ok(drawings)
    }

    /// Their files.
    pub fn into_files(self) -> Files {
        self.files
    }

    /// Takes the SVG of a figure, to put on a page.
    pub(crate) fn take(&mut self, name: &str) -> Option<String> {
        self.svgs.remove(name)
    }

    /// Takes those of the figures with these `names` that there are.
    pub(crate) fn blocks(&mut self, names: &[&str]) -> Vec<Block> {
        names.iter().filter_map(|name| self.take(name)).map(Block::Figure).collect()
    }

    /// Their files, and then the `page` that shows them.
    pub(crate) fn with_page(mut self, page: &Page) -> Result<Files, ReportError> {
        self.files.push(("report.html".into(), page.html()?.into()));
        Ok(self.files)
    }
}
