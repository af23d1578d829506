//! The figures and the page of a site.

use rayon::prelude::*;
use seistomo_formats::{BoreholeTie, Crs, Summary};
use seistomo_model::Tomogram;
use seistomo_model::statistics::{extent, median};
use seistomo_site::{Crossing, Line};

use crate::map::Medium;
use crate::maps::Maps;
use crate::plan_view::{Colouring, plan_view};
use crate::style::CrossingLine;
use crate::text::deliverables::{hole_headings, hole_row, tenths};
use crate::text::site::{answer, crossings};
use crate::{Annotations, Block, Drawings, Figure, Files, Page, ReportError, Scale, Section, Style};

/// One line of a site.
#[derive(Clone, Debug)]
pub struct SiteLine {
    /// Its name.
    pub name: String,
    /// Its depths on the map.
    pub line: Line,
    /// Its section.
    pub tomogram: Tomogram,
    /// How its inversion went.
    pub summary: Summary,
    /// How its job draws it.
    pub style: Style,
    /// What its job marks on it.
    pub annotations: Annotations,
}

/// One borehole of a site.
#[derive(Clone, Debug)]
pub struct SiteHole {
    /// Its easting and northing, in metres.
    pub place: [f64; 2],
    /// The position among the lines of the nearest that lists it.
    pub line: usize,
    /// How it ties to that.
    pub tie: BoreholeTie,
}

/// What the report of a site shows.
#[derive(Clone, Debug)]
pub struct SitePage {
    /// The velocity whose depth is mapped, in m/s.
    pub velocity: f64,
    /// The system of its coordinates.
    pub crs: Option<Crs>,
    /// One or more.
    pub lines: Vec<SiteLine>,
    /// Where they cross.
    pub crossings: Vec<Crossing>,
    /// Their boreholes.
    pub holes: Vec<SiteHole>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl SitePage {
    /// The units and the colours of the whole site, which are those of its first line.
    pub(crate) fn style(&self) -> Style {
        self.lines[0].style
    }

    /// The figures, and then `report.html`.
    pub fn files(&self) -> Result<Files, ReportError> {
        let mut plans = vec![("plan_depth".to_owned(), plan_view(self, Colouring::Depth))];
        if self.crossings.iter().all(|crossing| crossing.datum_difference().is_none()) {
            plans.push(("plan_level".into(), plan_view(self, Colouring::Level)));
        }
        let style = self.shared_style();
        let section = |line: usize| (format!("section_{}", line + 1), self.section(line, style));
        let sections: Vec<(String, Figure)> = (0..self.lines.len()).into_par_iter().map(section).collect();
        let names: Vec<String> = sections.iter().map(|section| section.0.clone()).collect();
        let mut drawings = Drawings::new(plans.into_iter().chain(sections).collect())?;

        let mut blocks = vec![Block::Lead(answer(self)), Block::Warnings(self.warnings.clone())];
        blocks.extend(drawings.blocks(&["plan_depth", "plan_level"]));
        blocks.extend(self.tables());
        blocks.extend([Block::Heading("Sections".into()), Block::Text("All are on one scale of colour.".into())]);
        blocks.extend(names.iter().filter_map(|name| drawings.take(name)).map(Block::Figure));
        let count = if self.lines.len() == 1 { "one line".into() } else { format!("{} lines", self.lines.len()) };
        drawings.with_page(&Page { title: format!("Site of {count}"), blocks, viewer: None })
    }

    /// The style of every section: one scale of colour, the site's rock, and the whole of each line.
    fn shared_style(&self) -> Style {
        let seen = self.lines.iter().flat_map(|SiteLine { tomogram, .. }| {
            tomogram.coverage.cells_with_rays().map(|cell| 1.0 / tomogram.model.slowness()[cell])
        });
        let Style { colour_map, length_unit, velocity_range, .. } = self.style();
        let style = Style { colour_map, length_unit, velocity_range, ..Style::default() };
        let range = Scale::velocity(seen, style, 0.0).range;
        Style { velocity_range: Some(range.into()), rock_velocity: Some(self.velocity), ..style }
    }

    /// The section of one `line`, with the depths that others have where they cross it.
    fn section(&self, line: usize, shared: Style) -> Figure {
        let SiteLine { name, tomogram, summary, style, annotations, .. } = &self.lines[line];
        let other = |crossing: &Crossing| {
            let side = crossing.lines.iter().position(|&own| own == line)?;
            let name = self.lines[crossing.lines[1 - side]].name.clone();
            Some(CrossingLine { name, x: crossing.x[side], found: crossing.depths[1 - side] })
        };
        let annotations =
            Annotations { crossings: self.crossings.iter().filter_map(other).collect(), ..annotations.clone() };
        let Style { exaggeration, cells, fade_beyond, .. } = *style;
        let section = Section::new(
            tomogram,
            Style { exaggeration, cells, fade_beyond, ..shared },
            &annotations,
            summary.is_poor(),
        );
        Maps::new(&section, &section.map(Medium::Screen)).velocity(name).marked_poor(section.is_poor)
    }

    fn tables(&self) -> Vec<Block> {
        let mut blocks = Vec::new();
        if !self.crossings.is_empty() {
            let about = "Each depth has its 90 % band, and is in round brackets if it is below the rays. \
                         The mis-tie is the first depth less the second. Two lines agree if their bands overlap.";
            blocks.extend([
                Block::Heading("Crossings".into()),
                Block::Text(about.into()),
                Block::rows(crossings(self)),
            ]);
        }
        if !self.holes.is_empty() {
            let with_line = |mut row: Vec<String>, line: &str| {
                row.insert(1, line.to_owned());
                row
            };
            let rows =
                self.holes.iter().map(|hole| with_line(hole_row(&hole.tie, self.style()), &self.lines[hole.line].name));
            let table = Block::rows([with_line(hole_headings(self.style()), "Line")].into_iter().chain(rows));
            blocks.extend([Block::Heading("Boreholes".into()), table]);
        }
        let unit = self.style().plain_units().0;
        let row = |SiteLine { name, line, summary, .. }: &SiteLine| {
            let depths = || line.points().filter_map(|point| point.1.depth);
            let range = median(depths()).map_or("not reached".into(), |_| {
                <[f64; 2]>::from(extent(depths())).map(|depth| tenths(depth, unit)).join(" to ")
            });
            let [length, stray] =
                [line.stretch.1 - line.stretch.0, line.route.stray(line.stretch)].map(|length| tenths(length, unit));
            vec![name.clone(), length, stray, range, crate::text::verdict::line(summary)]
        };
        let [length, stray, depth] = ["Length", "Off straight", "Depth"].map(|heading| unit.label(heading));
        let headings = vec!["Line".into(), length, stray, depth, "Verdict".into()];
        blocks.extend([
            Block::Heading("Lines".into()),
            Block::rows([headings].into_iter().chain(self.lines.iter().map(row))),
        ]);
        blocks
    }
}
