//! The maps of one result.

use seistomo_appraise::{DepthTo, depth_to};
use seistomo_model::statistics::{extent, rounded};
use seistomo_model::{Interval, Iteration, Model, Point, Survey, Tomogram};

use crate::rays::draw_rays;
use crate::{Figure, Map, Scale, Style, format_time};

/// The maps of a result, all in one frame.
pub struct Sections<'a> {
    tomogram: &'a Tomogram,
    used: &'a Survey,
    map: Map<'a>,
    velocity: Scale,
}

impl<'a> Sections<'a> {
    /// Fits the frame and the colour scale to the cells that have rays.
    pub fn new(tomogram: &'a Tomogram, used: &'a Survey, style: Style) -> Self {
        let (model, coverage, grid) = (&tomogram.model, &tomogram.coverage, tomogram.model.grid());
        let reflector =
            model.reflector().map_or(0.0, |line| extent(line.points().iter().map(|&point| grid.depth_of(point))).1);
        let map = Map::new(grid, coverage.deepest(grid).max(reflector));
        let velocities = coverage.cells_with_rays().map(|cell| 1.0 / model.slowness()[cell]);
        Self { tomogram, used, velocity: Scale::velocity(velocities, style, map.in_kilometres()), map }
    }

    /// The frame.
    pub fn map(&self) -> &Map<'a> {
        &self.map
    }

    /// The colour scale of the velocities.
    pub fn velocity_scale(&self) -> &Scale {
        &self.velocity
    }

    fn has_rays(&self, cell: usize) -> bool {
        self.tomogram.coverage.hits[cell] > 0
    }

    /// The `values` of the cells that have rays.
    pub fn where_sampled(&self, values: &[f64]) -> impl Iterator<Item = f64> + Clone {
        self.tomogram.coverage.cells_with_rays().map(|cell| values[cell])
    }

    fn finish(&self, mut figure: Figure, title: &str, note: &str) -> Figure {
        let model = &self.tomogram.model;
        self.map.reflector(&mut figure, model, Some(&self.tomogram.coverage));
        let reflector = if model.reflector().is_some() { " The reflector is solid where sampled." } else { "" };
        self.map.finish(figure, title, Some(self.used), &format!("{note}{reflector}"))
    }

    fn velocities(&self, model: &Model) -> Figure {
        self.map.paint(&self.velocity, |cell| Some(1.0 / model.slowness()[cell]))
    }

    /// A map of `value`, faded where there are no rays.
    pub fn masked(&self, title: &str, scale: &Scale, value: &[f64]) -> Figure {
        let mut figure = self.map.paint(scale, |cell| Some(value[cell]));
        self.map.mask(&mut figure, |cell| self.has_rays(cell));
        self.finish(figure, title, "Cells without rays are faded.")
    }

    /// The final velocities, with labelled contours.
    pub fn velocity(&self) -> Figure {
        let mut figure = self.velocities(&self.tomogram.model);
        self.map.mask(&mut figure, |cell| self.has_rays(cell));
        self.map.contours(&mut figure, &self.velocity, &self.tomogram.model.velocities(), |cell| self.has_rays(cell));
        self.finish(figure, "Velocity", "Cells without rays are faded.")
    }

    /// The starting model beside the final one, with the misfit of each; `None` if nothing was inverted.
    pub fn start(&self) -> Option<Figure> {
        let Tomogram { start, model, history, .. } = self.tomogram;
        let panel = |name: &str, model: &Model, fit: &Iteration| {
            let mut figure = self.velocities(model);
            self.map.reflector(&mut figure, model, None);
            self.map.finish(
                figure,
                &format!("{name}: {} RMS, χ² = {}", format_time(fit.rms), rounded(fit.chi2, 3)),
                None,
                "",
            )
        };
        Some(Figure::tile([
            panel("Starting model", start, history.first()?),
            panel("Final model", model, history.last()?),
        ]))
    }

    /// Some of the `rays` over the velocities.
    pub fn rays(&self, rays: &[Vec<Point>]) -> Figure {
        let mut figure = self.velocities(&self.tomogram.model);
        let drawn = draw_rays(&self.map, &mut figure, rays);
        self.finish(figure, "Rays", &format!("{drawn} of {} rays.", self.used.len()))
    }

    fn sampled(&self, scale: &Scale, value: &[f64]) -> Figure {
        self.map.paint(scale, |cell| self.has_rays(cell).then(|| value[cell]))
    }

    /// The ray density, and the depth of investigation.
    pub fn coverage(&self) -> Figure {
        let coverage = &self.tomogram.coverage;
        let scale = Scale::density(self.where_sampled(&coverage.ray_density));
        let mut figure = self.sampled(&scale, &coverage.ray_density);
        self.map.depth_line(&mut figure, &coverage.depths_of_investigation(self.tomogram.model.grid()));
        self.finish(figure, "Ray coverage", "Grey: no rays. Blue: depth of investigation.")
    }

    /// The angular spread of the rays.
    pub fn directions(&self) -> Figure {
        let spread = &self.tomogram.coverage.angular_spread;
        let scale = Scale::from_zero("Angular spread", "", self.where_sampled(spread).chain([0.1]));
        self.finish(self.sampled(&scale, spread), "Ray directions", "0: parallel rays. 1: rays in all directions.")
    }

    /// The depth to `velocity` with its band, over the velocities; `None` if there is no interval or it is not reached.
    pub fn depth_to(&self, velocity: f64) -> Option<Figure> {
        let (grid, found) = (self.tomogram.model.grid(), depth_to(self.tomogram, velocity));
        let limits =
            |found: &DepthTo| found.interval.map(|interval| [interval.low, interval.high.unwrap_or(grid.depth())]);
        let band: Vec<[f64; 2]> = found.iter().map(limits).collect::<Option<_>>()?;
        let depths: Vec<Option<f64>> = found.iter().map(|found| found.depth).collect();
        depths.iter().flatten().next()?;

        let mut figure = self.velocities(&self.tomogram.model);
        self.map.mask(&mut figure, |_| false);
        self.map.band(&mut figure, &band, &depths);
        let unit = self.velocity.unit;
        let title = format!("Depth to {} {}", unit.number(velocity), unit.0);
        Some(self.finish(figure, &title, "The band holds the true depth nine times in ten."))
    }

    /// The half-width of each cell's interval, if there is one.
    pub fn interval(&self) -> Option<Figure> {
        let half_widths = self.tomogram.interval.as_ref()?.half_widths();
        let scale = Scale::from_zero("Half-width", "%", self.where_sampled(&half_widths));
        let figure = self.map.paint(&scale, |cell| Some(half_widths[cell]));
        Some(self.finish(
            figure,
            "Width of the 90 % interval of velocity",
            "Widest at a jump, whose depth is in doubt.",
        ))
    }

    /// The change from the reference model, if there was one.
    pub fn change(&self) -> Option<Figure> {
        let (change, title) = (self.tomogram.change.as_ref()?, "Change of velocity from the reference");
        let scale = Scale::signed("Change", "%", self.where_sampled(change));
        let Some(Interval { low, high }) = &self.tomogram.change_interval else {
            return Some(self.masked(title, &scale, change));
        };
        let mut figure = self.map.paint(&scale, |cell| Some(change[cell]));
        self.map.mask(&mut figure, |cell| low[cell] > 0.0 || high[cell] < 0.0);
        Some(self.finish(figure, title, "Faded where the 90 % interval includes no change."))
    }
}
