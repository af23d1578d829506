//! The options of `[output]`.

use seistomo_formats::InputError;
use seistomo_model::Grid;
use seistomo_model::statistics::rounded;
use seistomo_report::{Annotations, Borehole, ColourMap, OffSection, Style};
use seistomo_site::{Class, Hole};

use crate::job::Job;
use crate::values::Colours;

/// Seconds between checkpoints, unless the job says: little to lose, and little spent on writing.
const CHECKPOINT_INTERVAL: f64 = 60.0;
/// No seismic wave is slower than this, in m/s, so a smaller reduction velocity is in km/s.
const SLOWEST_WAVE: f64 = 30.0;
/// Beyond these vertical exaggerations a section is a line.
const EXAGGERATIONS: (f64, f64) = (0.1, 100.0);
/// The shortest range that can be drawn, in metres: far less than any cell.
const SHORTEST_RANGE: f64 = 1e-3;
/// No interval is narrower than this, in percent, so a smaller limit was meant as a fraction.
const NARROWEST_INTERVAL: f64 = 1.0;
/// More contours than this hide the section.
const MOST_CONTOURS: usize = 100;

/// What to write.
#[derive(Clone, Copy, Debug)]
pub struct OutputOptions {
    /// Whether to write the report and its figures.
    pub report: bool,
    /// How to draw them.
    pub style: Style,
    /// Seconds between checkpoints.
    pub checkpoint_interval: f64,
}

impl Job {
    /// What to write.
    pub fn output(&self) -> Result<OutputOptions, InputError> {
        let keys = &self.keys.output;
        self.contours()?;
        self.classes()?;
        Ok(OutputOptions {
            report: keys.report.unwrap_or(true),
            style: self.style()?,
            checkpoint_interval: keys.checkpoint_interval.map_or(CHECKPOINT_INTERVAL, f64::from),
        })
    }

    /// How to draw a section on `grid`, which the ranges must not miss.
    pub fn style_for(&self, grid: &Grid) -> Result<Style, InputError> {
        let style = self.output()?.style;
        let (key, ground) = match style.off_section(grid) {
            None => return Ok(style),
            Some(OffSection::Distance(ground)) => ("output.distance_range", ground),
            Some(OffSection::Elevation(ground)) => ("output.elevation_range", ground),
        };
        let [from, to] = ground.map(|end| rounded(end, 6));
        Err(self.blame(
            key,
            "it holds none of the section",
            format!("give a range in metres that overlaps [{from}, {to}]"),
        ))
    }

    /// What to write and mark on a section.
    pub fn annotations(&self) -> Result<Annotations, InputError> {
        let keys = &self.keys.output;
        Ok(Annotations {
            title: keys.title.clone(),
            ends: keys.ends.clone(),
            contours: self.contours()?,
            boreholes: self.drilled()?,
            title_block: keys.title_block.clone().unwrap_or_default(),
            classes: self.classes()?,
            formation_level: keys.formation_level.map(f64::from),
            crossings: Vec::new(),
        })
    }

    fn style(&self) -> Result<Style, InputError> {
        let keys = &self.keys.output;
        if keys.reduction_velocity.is_some_and(|velocity| velocity.0 > 0.0 && velocity.0 < SLOWEST_WAVE) {
            return Err(self.blame(
                "output.reduction_velocity",
                "it is slower than any wave",
                "give it in m/s, or 0 for none",
            ));
        }
        let (least, most) = EXAGGERATIONS;
        if keys.vertical_exaggeration.is_some_and(|factor| !(least..=most).contains(&factor.0)) {
            let help = format!("give a factor from {least} to {most}; 1 is true scale");
            return Err(self.blame("output.vertical_exaggeration", "it would flatten the section to a line", help));
        }
        if keys.fade_beyond.is_some_and(|percent| percent.0 < NARROWEST_INTERVAL) {
            return Err(self.blame("output.fade_beyond", "it would fade everything", "give it in percent, such as 20"));
        }
        let drilled = self.keys.known.depths.iter().flatten().find_map(|known| known.velocity);
        Ok(Style {
            colour_map: match keys.colour_map {
                None | Some(Colours::Viridis) => ColourMap::Viridis,
                Some(Colours::Cividis) => ColourMap::Cividis,
                Some(Colours::Rainbow) => ColourMap::Rainbow,
                Some(Colours::Grey) => ColourMap::Grey,
            },
            velocity_range: self.rising("output.velocity_range", keys.velocity_range)?,
            distance_range: self.rising("output.distance_range", keys.distance_range)?,
            elevation_range: self.rising("output.elevation_range", keys.elevation_range)?,
            exaggeration: keys.vertical_exaggeration.map(f64::from),
            length_unit: keys.length_unit,
            cells: keys.smooth == Some(false),
            fade_beyond: keys.fade_beyond.map(f64::from),
            rock_velocity: keys.rock_velocity.or(drilled).map(f64::from),
            hides_rock: keys.rock_line == Some(false),
            reduction_velocity: keys.reduction_velocity.map(f64::from),
        })
    }

    fn rising(&self, key: &str, range: Option<[impl Into<f64>; 2]>) -> Result<Option<[f64; 2]>, InputError> {
        match range.map(|range| range.map(Into::into)) {
            Some([low, high]) if high - low < SHORTEST_RANGE => Err(self.blame(
                key,
                "its ends are not in rising order, or are all but the same",
                "give [least, greatest]",
            )),
            range => Ok(range),
        }
    }

    /// The velocities of the contours in rising order, each once.
    fn contours(&self) -> Result<Option<Vec<f64>>, InputError> {
        let Some(given) = &self.keys.output.contours else { return Ok(None) };
        let mut velocities: Vec<f64> = given.iter().copied().map(f64::from).collect();
        velocities.sort_by(f64::total_cmp);
        velocities.dedup();
        if velocities.len() > MOST_CONTOURS {
            let message = format!("{} contours would hide the section", velocities.len());
            return Err(self.blame("output.contours", message, format!("give at most {MOST_CONTOURS}")));
        }
        Ok(Some(velocities))
    }

    /// The classes of ground, from the slowest; none if the job has none.
    fn classes(&self) -> Result<Vec<Class>, InputError> {
        let given = self.keys.output.classes.as_deref().unwrap_or_default();
        let classes: Vec<Class> = given
            .iter()
            .map(|class| Class { name: class.name.trim().into(), below: class.below.map(f64::from) })
            .collect();
        for (index, Class { name, below }) in classes.iter().enumerate() {
            let (earlier, is_last) = (&classes[..index], index + 1 == classes.len());
            let (message, help) = if name.is_empty() || earlier.iter().any(|other| other.name == *name) {
                ("its name is empty, or is that of another", "give each class a name of its own")
            } else if below.is_some() && is_last {
                ("faster ground would have no class", "add a last class with a name and no `below`")
            } else if below.is_none() && !is_last {
                ("only the last class can go without `below`", "give the velocity in m/s at which the next begins")
            } else if below.is_some() && earlier.last().is_some_and(|slower| slower.below >= *below) {
                ("it is no faster than the class before", "list the classes from the slowest")
            } else {
                continue;
            };
            return Err(self.blame(&format!("output.classes[{index}]"), message, help));
        }
        Ok(classes)
    }

    /// The logs and the known depths. Those at one x are one borehole.
    fn drilled(&self) -> Result<Vec<Borehole>, InputError> {
        let mut boreholes = Vec::new();
        for (index, log) in self.keys.known.logs.iter().flatten().enumerate() {
            let rows = self.depth_table(&format!("known.logs[{index}]"), &log.table)?;
            borehole_at(&mut boreholes, log.x.0, log.name.as_deref()).logs.push(rows);
        }
        for hole in self.holes()?.into_iter().filter(Hole::is_in_reach) {
            let borehole =
                borehole_at(&mut boreholes, hole.x, Some(hole.name.as_str()).filter(|name| !name.is_empty()));
            borehole.tops.push((hole.depth, hole.velocity));
            borehole.offset = hole.offset;
        }
        Ok(boreholes)
    }
}

/// The borehole at `x`, which is added if it is new, and given `name` beside any other that it has.
fn borehole_at<'a>(boreholes: &'a mut Vec<Borehole>, x: f64, name: Option<&str>) -> &'a mut Borehole {
    let index = boreholes.iter().position(|borehole| borehole.x == x).unwrap_or_else(|| {
        boreholes.push(Borehole { x, ..Borehole::default() });
        boreholes.len() - 1
    });
    let borehole = &mut boreholes[index];
    match name {
        Some(name) if borehole.name.is_empty() => borehole.name = name.to_owned(),
        Some(name) if !borehole.name.split(" / ").any(|known| known == name) => borehole.name += &format!(" / {name}"),
        _ => {}
    }
    borehole
}
