//! The maps of one result.

use std::sync::OnceLock;

use seistomo_appraise::drawn_depth;
use seistomo_model::statistics::rounded;
use seistomo_model::{Interval, Iteration, Point, Tomogram};

use crate::colour::hex;
use crate::linework::{Rock, at_depths};
use crate::map::{Map, Multiple, Plot, Row};
use crate::rays::draw_rays;
use crate::{Figure, Scale, Section, format_time};

/// This many draws are shown: two rows of two, which are still large enough to read.
const DRAWS_SHOWN: usize = 4;

/// The maps of a section, all in one frame.
pub(crate) struct Maps<'a> {
    pub section: &'a Section<'a>,
    pub map: &'a Map<'a>,
    /// The final velocities, which several of them start from.
    painted: OnceLock<Plot<'a>>,
}

impl<'a> Maps<'a> {
    pub fn new(section: &'a Section<'a>, map: &'a Map<'a>) -> Self {
        Self { section, map, painted: OnceLock::new() }
    }

    fn has_rays(&self, cell: usize) -> bool {
        self.section.tomogram.coverage.hits[cell] > 0
    }

    /// The `values` of the cells that have rays.
    pub fn where_sampled(&self, values: &[f64]) -> impl Iterator<Item = f64> + Clone {
        self.section.tomogram.coverage.cells_with_rays().map(|cell| values[cell])
    }

    fn add_survey(&self, plot: &mut Plot<'_>) {
        plot.reflectors(&self.section.tomogram.model, Some(&self.section.tomogram.coverage));
        plot.stations(&self.section.used);
    }

    fn finish(&self, mut plot: Plot<'_>, title: &str, note: &str) -> Figure {
        self.add_survey(&mut plot);
        plot.finish(title, note)
    }

    fn velocities(&self) -> Plot<'a> {
        self.painted.get_or_init(|| self.map.velocity(&self.section.scale, &self.section.tomogram.model)).clone()
    }

    fn rock_name(&self, rock: &Rock) -> String {
        let unit = self.section.scale.unit;
        format!("Depth to {} {}", unit.short_number(rock.velocity), unit.0)
    }

    /// A map of `value`, faded where there are no rays.
    pub fn masked(&self, title: &str, scale: &Scale, value: &[f64]) -> Figure {
        let mut plot = self.map.cells(scale, |cell| value[cell]);
        plot.veil_cells("No rays", |cell| self.has_rays(cell));
        self.finish(plot, title, "")
    }

    /// The final velocities, with their contours, the top of the rock and the boreholes.
    pub fn velocity(&self, title: &str) -> Figure {
        self.velocity_plot().finish(title, "")
    }

    fn velocity_plot(&self) -> Plot<'a> {
        let (section, mut plot) = (self.section, self.velocities());
        plot.veil(&section.doubt);
        if let Some(rock) = section.shown_rock() {
            plot.rock(rock, &self.rock_name(rock));
        }
        plot.formation(&section.formation());
        plot.reflector_bands(&section.tomogram.reflector_bands);
        self.add_survey(&mut plot);
        plot.boreholes(&section.scale);
        plot.contours(&section.contours(), &section.scale);
        plot
    }

    /// The section in the user's classes, if there are any.
    pub fn classes(&self) -> Option<Figure> {
        self.section.has_classes().then(|| self.class_plot().finish("Classes of ground", ""))
    }

    fn class_plot(&self) -> Plot<'a> {
        let (section, classes) = (self.section, &self.section.annotations.classes);
        let scale = section.scale.stepped(classes.iter().filter_map(|class| class.below).collect());
        let mut plot = self.map.velocity(&scale, &section.tomogram.model);
        for (number, class) in classes.iter().enumerate() {
            plot.key.area(&format!(r#"fill="{}""#, hex(scale.shade(number))), &class.name);
        }
        plot.veil(&section.doubt);
        plot.class_limits(section.tops.iter().map(|top| &top.1));
        if let Some(rock) = section.rock_on_sheet() {
            plot.rock_top(&rock.top, &self.rock_name(rock));
        }
        plot.formation(&section.formation());
        self.add_survey(&mut plot);
        plot.boreholes(&scale);
        plot
    }

    /// The section as a sheet has it: in its classes if it has any, and over these `rows`.
    pub fn long_section(&self, rows: &[Row<'_>]) -> Figure {
        let mut plot = if self.section.has_classes() { self.class_plot() } else { self.velocity_plot() };
        plot.rows(rows);
        let has_levels = !rows.is_empty() && (self.section.rock_on_sheet().is_some() || !self.section.tops.is_empty());
        plot.finish("", if has_levels { "A level in brackets is below the rays." } else { "" })
    }

    /// The starting model beside the final one, with the misfit of each; `None` if nothing was inverted.
    pub fn start(&self) -> Option<Figure> {
        let Tomogram { start, model, history, .. } = self.section.tomogram;
        let (first, last) = (history.first()?, history.last()?);
        let title = |name: &str, fit: &Iteration| {
            format!("{name}: {} RMS, χ² = {}", format_time(fit.rms), rounded(fit.chi2, 3))
        };
        let (mut before, mut after) = (self.map.velocity(&self.section.scale, start), self.velocities());
        before.reflectors(start, None);
        after.reflectors(model, None);
        Some(Figure::tile([
            before.finish(&title("Starting model", first), ""),
            after.finish(&title("Final model", last), ""),
        ]))
    }

    /// Some of the `rays` over the velocities.
    pub fn rays(&self, rays: &[Vec<Point>]) -> Figure {
        let mut plot = self.velocities();
        let drawn = draw_rays(self.map, &mut plot.ground, rays);
        self.finish(plot, "Rays", &format!("{drawn} of {} rays.", self.section.used.len()))
    }

    fn sampled(&self, scale: &Scale, value: &[f64]) -> Plot<'a> {
        self.map.some_cells(scale, "No rays", |cell| self.has_rays(cell).then(|| value[cell]))
    }

    /// The ray density, and the depth of investigation.
    pub fn coverage(&self) -> Figure {
        let coverage = &self.section.tomogram.coverage;
        let scale = Scale::density(self.where_sampled(&coverage.ray_density), self.section.style);
        let mut plot = self.sampled(&scale, &coverage.ray_density);
        plot.investigation(coverage);
        self.finish(plot, "Ray coverage", "")
    }

    /// The angular spread of the rays.
    pub fn directions(&self) -> Figure {
        let spread = &self.section.tomogram.coverage.angular_spread;
        let scale = Scale::from_zero("Angular spread", "", self.where_sampled(spread).chain([0.1]));
        self.finish(self.sampled(&scale, spread), "Ray directions", "0: parallel rays. 1: rays in all directions.")
    }

    /// The depth to rock with its band, over pale velocities; `None` if there is no interval or it is not reached.
    pub fn depth(&self) -> Option<Figure> {
        let (rock, mut plot) = (self.section.rock.as_ref()?, self.velocities());
        plot.wash();
        plot.veil(&self.section.doubt);
        plot.rock_band(rock);
        plot.rock(rock, &self.rock_name(rock));
        plot.boreholes(&self.section.scale);
        Some(self.finish(
            plot,
            &self.rock_name(rock),
            "The band holds 90 % of the draws, and the true depth a little less often.",
        ))
    }

    /// The half-width of each cell's interval, if there is one.
    pub fn interval(&self) -> Option<Figure> {
        let half_widths = self.section.tomogram.interval.as_ref()?.half_widths();
        let scale = Scale::from_zero("Half-width", "%", self.where_sampled(&half_widths));
        let mut plot = self.map.cells(&scale, |cell| half_widths[cell]);
        plot.outline(&self.section.doubt);
        Some(self.finish(plot, "Width of the 90 % interval of velocity", "Widest at a jump, whose depth is in doubt."))
    }

    /// The first few draws, each with the top of its own rock; `None` if there are none.
    pub fn draws(&self) -> Option<Figure> {
        let Tomogram { model, draws, .. } = self.section.tomogram;
        let (draws, grid, rock) = (draws.as_ref()?, model.grid(), self.section.shown_rock());
        let multiple = |(number, steps): (usize, &Vec<i16>)| {
            let slowness = draws.velocities(number, model).into_iter().map(f64::recip).collect();
            let depths = (0..grid.columns()).map(|column| drawn_depth(model, steps, column, rock?.velocity));
            Some(Multiple {
                title: format!("Draw {}", number + 1),
                model: model.with_cells(grid.clone(), slowness).ok()?,
                rock: at_depths(grid, depths),
            })
        };
        let multiples: Vec<_> = draws.all().iter().enumerate().take(DRAWS_SHOWN).filter_map(multiple).collect();
        let rock_name = rock.map(|rock| self.rock_name(rock));
        Some(self.map.side_by_side(&multiples, &self.section.scale, rock_name.as_deref()))
    }

    /// The change from the reference model, if there was one.
    pub fn change(&self) -> Option<Figure> {
        let (change, title) = (self.section.tomogram.change.as_ref()?, "Change of velocity from the reference");
        let scale = Scale::signed("Change", "%", self.where_sampled(change));
        let Some(Interval { low, high }) = &self.section.tomogram.change_interval else {
            return Some(self.masked(title, &scale, change));
        };
        let mut plot = self.map.cells(&scale, |cell| change[cell]);
        plot.veil_cells("The 90 % interval includes no change", |cell| low[cell] > 0.0 || high[cell] < 0.0);
        Some(self.finish(plot, title, ""))
    }
}
