//! The section as a sheet of paper, and as lines for CAD.

use seistomo_formats::{InputError, Summary};
use seistomo_job::Job;
use seistomo_model::Tomogram;
use seistomo_model::statistics::rounded;
use seistomo_report::{Paper, Section, Sheet, SheetError};

use crate::error::Error;

/// A title block names this many files, and counts the rest.
const MOST_NAMED: usize = 3;

/// The axes of a drawing for CAD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    /// Distance along the line, and elevation.
    Line,
    /// Easting, northing and elevation.
    Map,
}

pub(crate) fn pdf(
    tomogram: &Tomogram,
    job: &Job,
    summary: &Summary,
    paper: Paper,
    scale: Option<f64>,
) -> Result<Vec<u8>, Error> {
    let annotations = job.annotations()?;
    let section = Section::new(tomogram, job.style_for(tomogram.model.grid())?, &annotations, summary.is_poor());
    let placement = job.placement()?;
    let sheet =
        Sheet { section: &section, source: &source(job), placement: placement.as_ref(), verdict: &summary.verdict };
    sheet.pdf(paper, scale).map_err(|error| match error {
        SheetError::Scale { size, fitting, paper: larger } => {
            let [width, height] = size.map(|length| rounded(length, 3));
            let message = format!(
                "at this scale the section is {width} mm wide and {height} mm high, which does not suit {} paper",
                paper.name
            );
            let larger = larger.map(|paper| format!(", or --paper {}", paper.name)).unwrap_or_default();
            let help =
                format!("use --scale {fitting}{larger}; or draw a part, with --set output.distance_range=[from,to]");
            InputError::new("--scale", message, help).into()
        }
        SheetError::NoRoom => {
            let message = format!("the title block leaves no room for the section on {} paper", paper.name);
            InputError::new("--paper", message, "use larger paper, or shorten output.title and output.title_block")
                .into()
        }
        SheetError::Letters(letters) => {
            let help = "write the title, the ends, the title block and the names of boreholes, classes and pick files \
                        in Latin, Greek or Cyrillic letters; or print figures/section.svg, which uses your own fonts";
            InputError::new("--to pdf", format!("the font of the PDF has no `{letters}`"), help).into()
        }
        SheetError::Failed(error) => error.into(),
    })
}

/// The name and the content of the file.
pub(crate) fn dxf(
    tomogram: &Tomogram,
    job: &Job,
    is_poor: bool,
    coordinates: Coordinates,
) -> Result<(String, Vec<u8>), Error> {
    let unplaced = || {
        let help = "run it with a surveyor's table as picks.topography; or give the easting and northing at x = 0 and \
                    further along, in metres: \
                    --set picks.line=[[500000,4800000],[500030,4800040]]";
        InputError::new("--coordinates map", "the picks had no map coordinates", help)
    };
    let (name, placement) = match coordinates {
        Coordinates::Line => ("section.dxf", None),
        Coordinates::Map => ("section_map.dxf", Some(job.placement()?.ok_or_else(unplaced)?)),
    };
    let annotations = job.annotations()?;
    let section = Section::new(tomogram, job.style_for(tomogram.model.grid())?, &annotations, is_poor);
    Ok((name.into(), section.dxf(placement.as_ref())))
}

/// The names of the files that the picks came from.
fn source(job: &Job) -> String {
    let files = job.sources();
    let names: Vec<_> =
        files.iter().take(MOST_NAMED).filter_map(|file| Some(file.file_name()?.to_string_lossy())).collect();
    match files.len().saturating_sub(MOST_NAMED) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}
