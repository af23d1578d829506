//! The section on a sheet of paper, as an engineer's long section: to scale, over rows of levels, with a title block.

mod block;
mod boxes;
mod levels;
mod paper;
mod pdf;

use seistomo_formats::Placement;
use seistomo_model::{Sea, Terrain};

use self::block::title_block;
pub use self::paper::Paper;
use self::paper::usual_scales;
use crate::figure::POOR_BAND;
use crate::map::{LINE, MARGINS, Medium, Row};
use crate::maps::Maps;
use crate::panel::INK;
use crate::{Figure, ReportError, Section};

/// Figure units to a millimetre of paper, which makes the usual text 9 points high.
const UNITS_PER_MILLIMETRE: f64 = 4.0;
const MILLIMETRES_PER_METRE: f64 = 1000.0;
/// The margin round the border: the 10 mm of ISO 5457.
const MARGIN: f64 = 10.0 * UNITS_PER_MILLIMETRE;
/// The height that a figure needs beside its map: for the labels above it, its axis and a key of four lines.
const ABOVE_AND_BELOW: f64 = 122.0 + 4.0 * LINE;
/// The part of that which is saved by rows in place of the axis.
const AXIS: f64 = 50.0;
/// The greatest exaggeration that is chosen: that of the long section of a road.
const MOST_EXAGGERATED: f64 = 10.0;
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
    /// Its place on the map.
    pub placement: Option<&'a Placement>,
    /// The word for it, which a coverage has not.
    pub verdict: &'a str,
}

/// What a sheet has beside its section and the plainest title block.
#[derive(Clone, Copy, Default)]
struct Extras<'a> {
    rows: &'a [Row<'a>],
    boxes: &'a [[String; 2]],
}

/// A sheet that has room for its section.
struct Layout<'a> {
    /// Its width and its height, in figure units.
    size: [f64; 2],
    /// Across and up, each as the n of 1:n.
    scales: [f64; 2],
    rows: &'a [Row<'a>],
    block: Figure,
}

fn magnification(scale: f64) -> f64 {
    UNITS_PER_MILLIMETRE * MILLIMETRES_PER_METRE / scale
}

impl Sheet<'_> {
    /// A PDF of one page of `paper`, at a horizontal scale of 1:`scale`, or at the largest usual one that fits.
    ///
    /// The rows of levels are left out if only that makes room.
    pub fn pdf(&self, paper: Paper, scale: Option<f64>) -> Result<Vec<u8>, SheetError> {
        let (rows, boxes) = (levels::rows(self.section), self.further_boxes());
        let choices = [Extras { rows: &rows, boxes: &boxes }, Extras::default()];
        let at = |paper: Paper, scale: f64| choices.into_iter().find_map(|extras| self.layout(paper, scale, extras));
        let largest = || {
            let with = |extras| self.usual_scales().find_map(|scale| self.layout(paper, scale, extras));
            choices.into_iter().find_map(with).ok_or(SheetError::NoRoom)
        };
        let layout = match scale.map(|scale| (scale, at(paper, scale))) {
            None => largest()?,
            Some((_, Some(layout))) => layout,
            Some((scale, None)) => {
                let scales = [scale, scale / self.section.style.exaggeration.unwrap_or(1.0)];
                return Err(SheetError::Scale {
                    size: self.map_size(scales).map(|length| length / UNITS_PER_MILLIMETRE),
                    fitting: largest()?.scales[0],
                    paper: Paper::ALL.into_iter().find(|&paper| at(paper, scale).is_some()),
                });
            }
        };
        let millimetres = layout.size.map(|length| length / UNITS_PER_MILLIMETRE);
        pdf::pdf(&self.draw(&layout), millimetres, UNITS_PER_MILLIMETRE, self.title())
    }

    fn title(&self) -> &str {
        self.section.annotations.title.as_deref().unwrap_or("Seismic velocity section")
    }

    fn usual_scales(&self) -> impl Iterator<Item = f64> {
        usual_scales(self.section.style.in_feet())
    }

    /// The vertical scales that may go with a horizontal `scale`, the tallest first. Between boreholes it is true.
    fn vertical_scales(&self, scale: f64) -> Vec<f64> {
        match self.section.style.exaggeration {
            Some(exaggeration) => vec![scale / exaggeration],
            None if Terrain::under(Sea::above(self.section.tomogram.model.grid()).as_ref(), &self.section.used)
                .boreholes =>
            {
                vec![scale]
            }
            None => {
                self.usual_scales().filter(|up| (scale / MOST_EXAGGERATED..scale).contains(up)).chain([scale]).collect()
            }
        }
    }

    fn map_size(&self, scales: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| magnification(scales[axis]) * self.section.window.size()[axis])
    }

    /// The sheet on its side, or upright if only that has room, with its section as tall as fits.
    fn layout<'r>(&self, paper: Paper, scale: f64, Extras { rows, boxes }: Extras<'r>) -> Option<Layout<'r>> {
        let [long, short] = paper.sides.map(|side| side * UNITS_PER_MILLIMETRE);
        let [indent, under] = Row::room(rows);
        let around = ABOVE_AND_BELOW + (under - AXIS).max(0.0) + if self.section.is_poor { POOR_BAND } else { 0.0 };
        let fitted = |size: [f64; 2], scales: [f64; 2]| {
            let (inside, [width, height]) = (size.map(|side| side - 2.0 * MARGIN), self.map_size(scales));
            (indent + width + MARGINS <= inside[0] && width.max(height) >= SHORTEST).then_some(())?;
            let block = title_block(inside[0], self.title(), &[&self.boxes(paper, scales), boxes].concat());
            (height + around + block.height() <= inside[1]).then_some(Layout { size, scales, rows, block })
        };
        let vertical = self.vertical_scales(scale);
        let tallest = |size: [f64; 2]| vertical.iter().find_map(|&up| fitted(size, [scale, up]));
        [[long, short], [short, long]].into_iter().find_map(tallest)
    }

    fn draw(&self, Layout { size: [width, height], scales, rows, block }: &Layout<'_>) -> Figure {
        let indent = Row::room(rows)[0];
        let map =
            self.section.map(Medium::Paper { magnification: scales.map(magnification), width: KEY_WIDTH, indent });
        let figure = Maps::new(self.section, &map).long_section(rows).marked_poor(self.section.is_poor);
        let (right, bottom) = (width - MARGIN, height - MARGIN);
        let block_top = bottom - block.height();
        let mut sheet = Figure::new(*width, *height);
        sheet.insert(&figure, [0.5 * (width - figure.width()), 0.5 * (MARGIN + block_top - figure.height())]);
        sheet.insert(block, [MARGIN, block_top]);
        sheet.lines([[[MARGIN, MARGIN], [right, MARGIN], [right, bottom], [MARGIN, bottom], [MARGIN, MARGIN]]], INK);
        sheet
    }
}
