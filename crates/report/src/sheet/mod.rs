//! The section on a sheet of paper, at a stated scale and with a title block.

mod block;
mod paper;
mod pdf;

use seistomo_model::statistics::rounded;

use self::block::title_block;
pub use self::paper::Paper;
use self::paper::usual_scales;
use crate::figure::POOR_BAND;
use crate::map::{LINE, MARGINS, Medium};
use crate::maps::Maps;
use crate::panel::INK;
use crate::{Figure, ReportError, Section, format_time};

/// Figure units to a millimetre of paper, which makes the usual text 9 points high.
const UNITS_PER_MILLIMETRE: f64 = 4.0;
const MILLIMETRES_PER_METRE: f64 = 1000.0;
/// The margin round the border: the 10 mm of ISO 5457.
const MARGIN: f64 = 10.0 * UNITS_PER_MILLIMETRE;
/// The height that a figure needs beside its map: for the labels above it, its axis and a key of four lines.
const ABOVE_AND_BELOW: f64 = 122.0 + 4.0 * LINE;
/// A map under this long, 2 cm, cannot be read.
const SHORTEST: f64 = 20.0 * UNITS_PER_MILLIMETRE;
/// The least width in which the key is set.
const KEY_WIDTH: f64 = 740.0;

/// Why a section cannot be put on a sheet.
#[derive(Clone, Debug, PartialEq)]
pub enum SheetError {
    /// At the scale asked for, it overruns the paper or is too small to read.
    Scale {
        /// Its width and its height at that scale, in millimetres.
        size: [f64; 2],
        /// The largest usual scale that fits this paper, as the n of 1:n.
        fitting: f64,
        /// The smallest paper that would take it at the scale asked for.
        paper: Option<Paper>,
    },
    /// The title block leaves no room for the section at any scale.
    NoRoom,
    /// The font has no shape for these letters.
    Letters(String),
    /// The file could not be made.
    Failed(ReportError),
}

/// A sheet to be laid out.
pub struct Sheet<'a> {
    /// What it shows.
    pub section: &'a Section<'a>,
    /// The names of the files that the picks came from.
    pub source: &'a str,
}

/// A sheet that has room for its section.
struct Layout {
    /// Its width and its height, in figure units.
    size: [f64; 2],
    magnification: [f64; 2],
    block: Figure,
}

impl Sheet<'_> {
    /// A PDF of one page of `paper`, at a horizontal scale of 1:`scale`, or at the largest usual one that fits.
    pub fn pdf(&self, paper: Paper, scale: Option<f64>) -> Result<Vec<u8>, SheetError> {
        let largest = || usual_scales().find_map(|scale| Some((scale, self.layout(paper, scale)?)));
        let layout = match scale {
            None => largest().ok_or(SheetError::NoRoom)?.1,
            Some(scale) => match self.layout(paper, scale) {
                Some(layout) => layout,
                None => {
                    return Err(SheetError::Scale {
                        size: self.map_size(scale).map(|length| length / UNITS_PER_MILLIMETRE),
                        fitting: largest().ok_or(SheetError::NoRoom)?.0,
                        paper: Paper::ALL.into_iter().find(|&paper| self.layout(paper, scale).is_some()),
                    });
                }
            },
        };
        let millimetres = layout.size.map(|length| length / UNITS_PER_MILLIMETRE);
        pdf::pdf(&self.draw(&layout), millimetres, UNITS_PER_MILLIMETRE, self.title())
    }

    fn title(&self) -> &str {
        self.section.annotations.title.as_deref().unwrap_or("Seismic velocity section")
    }

    /// Paper is at true scale unless the user says otherwise.
    fn exaggeration(&self) -> f64 {
        self.section.style.exaggeration.unwrap_or(1.0)
    }

    fn magnification(&self, scale: f64) -> [f64; 2] {
        let across = UNITS_PER_MILLIMETRE * MILLIMETRES_PER_METRE / scale;
        [across, across * self.exaggeration()]
    }

    fn map_size(&self, scale: f64) -> [f64; 2] {
        [0, 1].map(|axis| self.magnification(scale)[axis] * self.section.window.size()[axis])
    }

    /// The sheet on its side, or upright if only that has room.
    fn layout(&self, paper: Paper, scale: f64) -> Option<Layout> {
        let [width, height] = self.map_size(scale);
        let [long, short] = paper.sides.map(|side| side * UNITS_PER_MILLIMETRE);
        [[long, short], [short, long]].into_iter().find_map(|size| {
            let inside = size.map(|side| side - 2.0 * MARGIN);
            let block = title_block(inside[0], self.title(), &self.boxes(paper, scale));
            let around = ABOVE_AND_BELOW + if self.section.is_poor { POOR_BAND } else { 0.0 };
            let fits = width + MARGINS <= inside[0] && height + around + block.height() <= inside[1];
            (fits && width.max(height) >= SHORTEST).then(|| Layout {
                size,
                magnification: self.magnification(scale),
                block,
            })
        })
    }

    /// The user's boxes, and then those of every sheet.
    fn boxes(&self, paper: Paper, scale: f64) -> Vec<[String; 2]> {
        let Section { tomogram, annotations, used, .. } = self.section;
        let scales = match self.exaggeration() {
            1.0 => format!("1:{scale}"),
            exaggeration => format!("1:{scale} horizontal, 1:{} vertical", rounded(scale / exaggeration, 4)),
        };
        let fit = tomogram.history.last().map(|fit| format!("{} picks, {} RMS", used.len(), format_time(fit.rms)));
        let own = [
            ("Scale", scales),
            ("Paper", format!("{}; print at 100 %", paper.name)),
            ("Data", self.source.to_owned()),
            ("Fit", fit.unwrap_or("Nothing was inverted".into())),
            ("Made with", format!("seistomo {}", env!("CARGO_PKG_VERSION"))),
        ];
        let own = own.into_iter().filter(|(_, text)| !text.is_empty()).map(|(heading, text)| [heading.into(), text]);
        annotations.title_block.iter().cloned().chain(own).collect()
    }

    fn draw(&self, Layout { size: [width, height], magnification, block }: &Layout) -> Figure {
        let map = self.section.map(Medium::Paper { magnification: *magnification, width: KEY_WIDTH });
        let figure = Maps::new(self.section, &map).velocity("").marked_poor(self.section.is_poor);
        let (right, bottom) = (width - MARGIN, height - MARGIN);
        let block_top = bottom - block.height();
        let mut sheet = Figure::new(*width, *height);
        sheet.insert(&figure, [0.5 * (width - figure.width()), 0.5 * (MARGIN + block_top - figure.height())]);
        sheet.insert(block, [MARGIN, block_top]);
        sheet.lines([[[MARGIN, MARGIN], [right, MARGIN], [right, bottom], [MARGIN, bottom], [MARGIN, MARGIN]]], INK);
        sheet
    }
}
