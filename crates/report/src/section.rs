//! A result, made ready to be drawn.

use seistomo_model::statistics::extent;
use seistomo_model::{Point, Survey, Tomogram};
use seistomo_site::{Class, Quantities, geophones};

use crate::field::{Doubt, pieces};
use crate::linework::{Contour, Rock, contours};
use crate::map::{Map, Medium, Window};
use crate::ticks::Unit;
use crate::{Annotations, Borehole, Scale, Style};

/// A contour within this fraction of the velocity of rock would lie on its line, and seem to label it.
const NEAR_ROCK: f64 = 0.1;

/// A result, with what its figures and drawings have in common.
pub struct Section<'a> {
    pub(crate) tomogram: &'a Tomogram,
    pub(crate) style: Style,
    pub(crate) annotations: &'a Annotations,
    pub(crate) used: Survey,
    pub(crate) window: Window,
    pub(crate) scale: Scale,
    pub(crate) doubt: Doubt<'a>,
    pub(crate) rock: Option<Rock>,
    /// The top of each class that is reached, but the slowest.
    pub(crate) tops: Vec<(&'a str, Rock)>,
    /// Those of the classes, if there is a formation level.
    pub(crate) quantities: Option<Quantities>,
    /// Whether its verdict is poor, which every drawing of it must say.
    pub(crate) is_poor: bool,
}

impl<'a> Section<'a> {
    /// Fits the frame and the colour scale to the cells that have rays, as far as `style` leaves them open.
    pub fn new(tomogram: &'a Tomogram, style: Style, annotations: &'a Annotations, is_poor: bool) -> Self {
        let (model, coverage, grid) = (&tomogram.model, &tomogram.coverage, tomogram.model.grid());
        let reflector = model.reflectors().iter().flat_map(|line| line.points()).map(|&point| grid.depth_of(point));
        let cut = annotations.formation_level.map(|level| extent(grid.surface().iter().copied()).0 - level);
        let depths = reflector
            .chain(cut)
            .chain(annotations.boreholes.iter().map(Borehole::depth))
            .chain([coverage.deepest(grid)]);
        let window = Window::new(grid, extent(depths).1, style);
        let velocities = coverage.cells_with_rays().map(|cell| 1.0 / model.slowness()[cell]);
        let rock = style.rock_velocity_in(tomogram);
        let top = |(name, velocity): (&'a str, f64)| Some((name, Rock::new(tomogram, velocity)?));
        let level = annotations.formation_level.filter(|_| !annotations.classes.is_empty());
        Self {
            tomogram,
            style,
            annotations,
            used: tomogram.used_survey().0,
            window,
            scale: Scale::velocity(velocities, style, window.size()[0]),
            doubt: Doubt::new(grid, coverage, tomogram.interval.as_ref(), tomogram.draws.is_some(), style.fade_beyond),
            rock: rock.and_then(|velocity| Rock::new(tomogram, velocity)),
            tops: Class::tops(&annotations.classes).into_iter().filter_map(top).collect(),
            quantities: level.map(|level| Quantities::of(tomogram, &annotations.classes, level)),
            is_poor,
        }
    }

    /// The rock, if the section itself shows it. A line through the crust does only when its velocity is given.
    pub(crate) fn shown_rock(&self) -> Option<&Rock> {
        let grid = self.tomogram.model.grid();
        let is_crustal = Unit::length(grid.edges()[grid.columns()] - grid.edges()[0]).1 > 1.0;
        self.rock.as_ref().filter(|_| !self.style.hides_rock && (self.style.rock_velocity.is_some() || !is_crustal))
    }

    /// Whether it has classes to be drawn in.
    pub(crate) fn has_classes(&self) -> bool {
        self.annotations.classes.len() > 1
    }

    /// The rock, if a sheet shows it. Beside classes it does only when its velocity is given, and is none of theirs.
    pub(crate) fn rock_on_sheet(&self) -> Option<&Rock> {
        let is_own = |rock: &&Rock| {
            self.style.rock_velocity.is_some() && self.tops.iter().all(|top| top.1.velocity != rock.velocity)
        };
        self.shown_rock().filter(|rock| !self.has_classes() || is_own(rock))
    }

    /// The formation level, where it is in the ground between the first geophone and the last.
    pub(crate) fn formation(&self) -> Vec<Vec<Point>> {
        let (grid, (first, last)) = (self.tomogram.model.grid(), geophones(self.tomogram));
        let inner = grid.edges().iter().copied().filter(|&x| first < x && x < last);
        let distances = [first].into_iter().chain(inner).chain([last]);
        let line: Vec<Point> =
            distances.filter_map(|x| Some(Point::new(x, self.annotations.formation_level?))).collect();
        pieces(&line, |point| grid.depth_of(point) >= 0.0)
    }

    /// The ticks of the colour scale, with the velocity of rock in place of any that is near it.
    fn usual_contours(&self) -> Vec<f64> {
        let mut velocities = self.scale.ticks();
        if let Some(rock) = self.shown_rock() {
            velocities.retain(|velocity| (velocity / rock.velocity - 1.0).abs() > NEAR_ROCK);
            velocities.insert(velocities.partition_point(|&velocity| velocity < rock.velocity), rock.velocity);
        }
        velocities
    }

    /// The contours that were asked for, or the usual ones.
    pub(crate) fn contours(&self) -> Vec<Contour> {
        let velocities = self.annotations.contours.clone().unwrap_or_else(|| self.usual_contours());
        contours(&self.tomogram.model, self.window, &self.doubt, &velocities)
    }

    pub(crate) fn map(&self, medium: Medium) -> Map<'a> {
        Map::new(self.tomogram.model.grid(), self.window, medium, self.style, self.annotations)
    }
}
