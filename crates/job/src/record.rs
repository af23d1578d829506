//! Writing what was recognised and chosen back into a job.

use seistomo_formats::{LengthUnit, TimeUnit};
use seistomo_model::{MapLine, Route, Sea, Water};
use seistomo_rays::Method;
use seistomo_strategy::{Chosen, ChosenError, StartOption, Style};

use crate::job::Job;
use crate::keys::Keys;
use crate::number::{Finite, NonNegative, Positive, Velocity};
use crate::values::{Depths, PickError, RayMethod, SectionStyle, StartKind, StartModel, StatedError};

/// What reading the picks found out.
#[derive(Clone, Debug)]
pub struct Recognised {
    /// The unit of time, if all files have the same.
    pub time_unit: Option<TimeUnit>,
    /// The unit of length, likewise.
    pub length_unit: Option<LengthUnit>,
    /// The line that map coordinates were projected onto.
    pub line: Option<MapLine>,
    /// The course on the map that a surveyor's table gave.
    pub route: Option<Route>,
}

impl Job {
    /// This job with nothing left open. Running it gives the same numbers.
    pub fn settled(&self, recognised: &Recognised, chosen: &Chosen) -> Self {
        let mut job = self.on_map(recognised);
        let keys = &mut job.keys;
        record_picks(keys, recognised, chosen.error);
        record_start(keys, &chosen.start);
        record_inversion(keys, chosen);
        record_reflector(keys, chosen);
        if let Some(design) = chosen.grid {
            keys.grid.cell_size = Some(Positive(design.cell_size));
            keys.grid.top_thickness = Some(Positive(design.top_thickness));
            keys.grid.growth = Some(Positive(design.growth));
            keys.grid.depth = Some(Positive(design.depth));
        }
        if let Some(water) = chosen.water {
            record_water(keys, water);
        }
        keys.rays.method = Some(match chosen.tracer.method() {
            Method::Bending => RayMethod::Bending,
            Method::Straight => RayMethod::Straight,
        });
        keys.output.report.get_or_insert(true);
        job
    }

    /// This job with the place on the map that reading its picks found.
    pub fn on_map(&self, recognised: &Recognised) -> Self {
        let mut job = self.clone();
        job.keys.picks.line = recognised.line.map(|line| line.ends().map(|end| end.map(Finite)));
        if let Some(route) = &recognised.route {
            job.keys.picks.route = Some(route_rows(route));
        }
        job
    }

    /// This job with the `sea` that its picks were given by a model.
    pub fn under(&self, sea: &Sea) -> Self {
        let mut job = self.clone();
        record_water(&mut job.keys, sea.water);
        job.keys.grid.surface =
            Some(sea.floor.points().iter().map(|point| [Finite(point.x), Finite(point.z)]).collect());
        job
    }
}

/// The value of `picks.route`.
pub(crate) fn route_rows(route: &Route) -> Vec<[Finite; 3]> {
    route.pegs().iter().map(|&(x, [easting, northing])| [x, easting, northing].map(Finite)).collect()
}

fn record_water(keys: &mut Keys, water: Water) {
    keys.water.velocity = Some(Velocity(water.velocity));
    keys.water.level = Some(Finite(water.level));
}

fn record_picks(keys: &mut Keys, recognised: &Recognised, error: ChosenError) {
    let keys = &mut keys.picks;
    keys.time_unit = recognised.time_unit;
    keys.length_unit = recognised.length_unit;
    keys.error = match error {
        ChosenError::Seconds(error) => Some(PickError::Seconds(Positive(error))),
        ChosenError::Stated => keys.error.or(Some(PickError::Stated(StatedError::File))),
        // The automatic rule completes them again.
        ChosenError::Completed => None,
    };
}

fn record_start(keys: &mut Keys, start: &StartOption) {
    let kind = match *start {
        StartOption::Fitted(Some(count)) => {
            keys.start.layer_count = Some(count);
            StartKind::Layered
        }
        StartOption::Uniform(velocity) => {
            keys.start.velocity = velocity.map(Velocity);
            StartKind::Uniform
        }
        StartOption::Fitted(None) | StartOption::Layers(_) => StartKind::Layered,
        StartOption::Gradient => StartKind::Gradient,
        StartOption::Automatic | StartOption::Table(_) | StartOption::Model(_) => return,
    };
    keys.start.model = Some(StartModel::Kind(kind));
}

fn record_inversion(keys: &mut Keys, chosen: &Chosen) {
    let (keys, settings) = (&mut keys.inversion, &chosen.settings);
    keys.style = Some(match chosen.style {
        Style::Flexible => SectionStyle::Flexible,
        Style::Graded => SectionStyle::Graded,
        Style::Sharp => SectionStyle::Sharp,
        Style::Smooth => SectionStyle::Smooth,
    });
    keys.damping = Some(Positive(settings.damping));
    if chosen.has_layers {
        keys.interface_damping = Some(Positive(settings.interface_damping));
        keys.layer_damping = Some(Positive(settings.layer_damping));
    }
    keys.horizontal_smoothing = Some(Positive(settings.smoothing[0]));
    keys.vertical_smoothing = Some(Positive(settings.smoothing[1]));
    keys.delay_error = Some(NonNegative(settings.delay_error));
    keys.robust = Some(settings.robust);
    keys.min_velocity = Some(Velocity(chosen.bounds[0]));
    keys.max_velocity = Some(Velocity(chosen.bounds[1]));
    keys.max_iterations = Some(settings.max_iterations);
}

fn record_reflector(keys: &mut Keys, chosen: &Chosen) {
    let keys = &mut keys.reflector;
    keys.jump = chosen.reflector.as_ref().map(|reflector| reflector.jump);
    if let Some(reflector) = &chosen.reflector {
        match reflector.fitted_depths[..] {
            [] => {}
            [depth] => keys.depth = Some(Depths::One(Positive(depth))),
            ref depths => keys.depth = Some(Depths::Several(depths.iter().copied().map(Positive).collect())),
        }
        keys.damping = Some(Positive(chosen.settings.reflector_damping));
        keys.smoothing = Some(Positive(chosen.settings.reflector_smoothing));
    }
}
