//! The model and the spread that a job describes.

use seistomo_formats::InputError;
use seistomo_model::{GridDesign, Ground, Model, Point, Polyline, Sea, Survey, Water, polygon_contains};

use crate::Job;
use crate::job::keys::{Body, Holds, ModelLayer, point, points};
use crate::plan::grid::{blame_size, overridden, suitable};

/// The most pairs in a simulated survey, and the most stations of one kind.
const MOST_PAIRS: usize = 20_000_000;
const MOST_STATIONS: f64 = 50_000.0;
/// A cell's slowness is the mean of this many samples down its middle.
const SAMPLES: usize = 8;

/// The cells that a described model gets, unless the job sizes them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cells {
    /// Small enough to give true times.
    Fine,
    /// Those that the survey would be inverted on, so that its coverage compares with a run's.
    OfAnInversion,
}

/// The model that a job with one or more layers describes, wide and deep enough for `survey`.
pub(crate) fn model(
    job: &Job,
    surface: &Polyline,
    water: Option<Water>,
    survey: &Survey,
    cells: Cells,
) -> Result<Model, InputError> {
    let layers = job.keys.model.layers.as_deref().unwrap_or_default();
    let ground = Description::new(job, layers, surface)?;
    let mut reflecting = (0..layers.len()).filter(|&layer| layers[layer].reflects == Some(true));
    let reflecting = match (reflecting.next(), reflecting.next()) {
        (first, None) if first != Some(layers.len() - 1) => first,
        _ => {
            return Err(job.blame(
                "model.layers",
                "only one layer can reflect, and not the last",
                "set `reflects` on the layer whose bottom is the reflector",
            ));
        }
    };

    let (deepest, reach, stations) = (survey.deepest_station(surface), survey.longest_offset(), survey.stations());
    let cell_size = seistomo_model::statistics::round_step(reach.max(deepest) / 400.0);
    let top_thickness = if deepest > 0.0 { cell_size } else { 0.5 * cell_size };
    let sea = water.map(|water| Sea { water, floor: surface.clone() });
    let mut design = match cells {
        Cells::Fine => GridDesign { cell_size, top_thickness, growth: 1.0, depth: deepest.max(0.0) + 0.4 * reach },
        Cells::OfAnInversion => suitable(survey, &Ground::under(sea.as_ref(), survey), surface),
    };
    let under = |x: f64| reflecting.map_or(0.0, |layer| surface.at(x) - ground.bottoms(x)[layer]);
    design.depth = stations
        .iter()
        .fold(design.depth.max(deepest + 0.4 * reach), |depth, station| depth.max(1.3 * under(station.x)));
    let grid = overridden(job, design)?.build(surface, &stations, water).map_err(|error| blame_size(job, error))?;
    let reflector = reflecting.and_then(|layer| {
        Polyline::new(grid.edges().iter().map(|&x| Point::new(x, ground.bottoms(x)[layer])).collect())
    });
    let mean_slowness = |cell: usize| {
        let (centre, thickness) = (grid.centre(cell), grid.thickness(cell % grid.rows()));
        let sample = |i: usize| Point::new(centre.x, centre.z + thickness * ((i as f64 + 0.5) / SAMPLES as f64 - 0.5));
        let bottoms = ground.bottoms(centre.x);
        (0..SAMPLES).map(|i| 1.0 / ground.velocity(sample(i), &bottoms).max(0.0)).sum::<f64>() / SAMPLES as f64
    };
    let slowness = (0..grid.cells()).map(mean_slowness).collect();
    let model = Model::new(grid, slowness).map_err(|_| {
        job.blame("model.layers", "a gradient takes the velocity below zero", "weaken it, or end the layer sooner")
    })?;
    Ok(model.with_reflector(reflector))
}

/// The ground as the job describes it.
struct Description<'a> {
    surface: &'a Polyline,
    /// Each layer, with its bottom if that is given point by point.
    layers: Vec<(&'a ModelLayer, Option<Polyline>)>,
    bodies: Vec<(&'a Body, Vec<Point>)>,
}

impl<'a> Description<'a> {
    fn new(job: &'a Job, layers: &'a [ModelLayer], surface: &'a Polyline) -> Result<Self, InputError> {
        let mut description = Self { surface, layers: Vec::new(), bodies: Vec::new() };
        for (index, layer) in layers.iter().enumerate() {
            let bottom = layer.bottom.as_deref().and_then(|bottom| Polyline::new(points(bottom)));
            let ends = usize::from(layer.thickness.is_some()) + usize::from(bottom.is_some());
            let dips_well = layer.dip.is_none_or(|dip| layer.thickness.is_some() && dip.0.abs() < 90.0);
            if ends != usize::from(index + 1 < layers.len()) || !dips_well {
                let help =
                    "give each layer but the last a thickness, with a dip under 90° if you like, or else a bottom";
                return Err(job.blame(&format!("model.layers[{index}]"), "its bottom is not clear", help));
            }
            description.layers.push((layer, bottom));
        }
        for (index, body) in job.keys.model.bodies.iter().flatten().enumerate() {
            let corners = points(body.polygon.as_deref().unwrap_or_default());
            if !matches!((corners.len(), body.centre, body.radius), (3.., None, None) | (0, Some(_), Some(_))) {
                return Err(job.blame(
                    &format!("model.bodies[{index}]"),
                    "its shape is not clear",
                    "give a polygon of three or more corners, or a centre and a radius",
                ));
            }
            description.bodies.push((body, corners));
        }
        Ok(description)
    }

    /// The elevation of the bottom of each layer at `x`; that of the last is infinitely low.
    fn bottoms(&self, x: f64) -> Vec<f64> {
        // `level` is where the layers so far would end at x = 0, from which a dipping bottom starts.
        let (mut top, mut level) = (self.surface.at(x), self.surface.at(0.0));
        let bottom = |(layer, line): &(&ModelLayer, Option<Polyline>)| {
            let thickness = layer.thickness.map_or(f64::INFINITY, |thickness| thickness.0);
            level = line.as_ref().map_or(level - thickness, |line| line.at(0.0));
            top = top.min(match (line, layer.dip) {
                (Some(line), _) => line.at(x),
                (None, Some(dip)) => level - x * dip.0.to_radians().tan(),
                (None, None) => top - thickness,
            });
            top
        };
        self.layers.iter().map(bottom).collect()
    }

    fn velocity(&self, at: Point, bottoms: &[f64]) -> f64 {
        let holds = |(body, corners): &&(&Body, Vec<Point>)| match body.centre.zip(body.radius) {
            Some((centre, radius)) => point(centre).distance(at) <= radius.0,
            None => polygon_contains(corners, at),
        };
        if let Some((body, _)) = self.bodies.iter().rev().find(holds) {
            return body.velocity.0;
        }
        let index = bottoms.partition_point(|&bottom| bottom >= at.z);
        let (layer, top) =
            (self.layers[index].0, index.checked_sub(1).map_or(self.surface.at(at.x), |above| bottoms[above]));
        layer.velocity.0 + layer.gradient.map_or(0.0, |gradient| gradient.0 * (top - at.z))
    }
}

/// The survey that a job describes. Where there is `water`, shots are at its surface and geophones on its floor.
pub(crate) fn spread(job: &Job, surface: &Polyline, water: Option<Water>) -> Result<Survey, InputError> {
    let keys = &job.keys.spread;
    let steps = |key: &str, first: f64, last: f64, step: f64| {
        let count = ((last - first) / step + 1e-9).floor() + 1.0;
        if !(1.0..=MOST_STATIONS).contains(&count) {
            return Err(job.blame(
                key,
                format!("that makes {} stations", count.max(0.0)),
                format!("make from 1 to {MOST_STATIONS}"),
            ));
        }
        Ok((0..count as usize).map(move |index| first + index as f64 * step))
    };
    let on_ground = |x: f64| Point::new(x, surface.at(x));
    let floating = water.filter(|_| !matches!(job.keys.water.on_floor, Some(Holds::Shots | Holds::Both)));
    let shot_at = |x: f64| Point::new(x, floating.map_or(surface.at(x), |water| surface.at(x).max(water.level)));
    let (mut shots, mut receivers) = (Vec::new(), Vec::new());
    if let Some(count) = keys.geophones {
        let unspaced =
            || job.blame("spread.geophones", "they have no spacing", "add spread.geophone_spacing, in metres");
        let (first, spacing) =
            (keys.first_geophone.map_or(0.0, |x| x.0), keys.geophone_spacing.ok_or_else(unspaced)?.0);
        let last = first + spacing * (count as f64 - 1.0);
        receivers.extend(steps("spread.geophones", first, last, spacing)?.map(on_ground));
        let first_shot = keys.first_shot.map_or(first - 0.5 * spacing, |x| x.0);
        let interval = keys.shot_interval.map_or(4.0 * spacing, |interval| interval.0);
        shots.extend(
            steps("spread.shot_interval", first_shot, last + (first - first_shot).max(0.0), interval)?.map(shot_at),
        );
    }
    for (index, hole) in keys.boreholes.iter().flatten().enumerate() {
        for depth in steps(&format!("spread.boreholes[{index}]"), hole.top.0, hole.bottom.0, hole.spacing.0)? {
            let station = Point::new(hole.x.0, surface.at(hole.x.0) - depth);
            shots.extend((hole.holds != Holds::Receivers).then_some(station));
            receivers.extend((hole.holds != Holds::Shots).then_some(station));
        }
    }

    let reach = keys.max_offset.map_or(f64::INFINITY, |offset| offset.0);
    let all = shots.iter().flat_map(|&shot| receivers.iter().map(move |&receiver| (shot, receiver)));
    let pairs = all.filter(|(shot, receiver)| (1e-9..=reach).contains(&shot.distance(*receiver)));
    match pairs.clone().take(MOST_PAIRS + 1).count() {
        0 => Err(job.blame(
            "spread",
            "no shot has a receiver",
            "give geophones and geophone_spacing, or boreholes that hold shots and receivers",
        )),
        1..=MOST_PAIRS => {
            let offsets = keys.reflection_offsets.map_or(1.0..=0.0, |[least, most]| least.0..=most.0);
            let reflected = pairs.clone().filter(|(shot, receiver)| offsets.contains(&shot.distance(*receiver)));
            if keys.reflection_offsets.is_some() && reflected.clone().next().is_none() {
                return Err(job.blame(
                    "spread.reflection_offsets",
                    "no pair has such an offset",
                    "give [least, greatest] in metres",
                ));
            }
            let flags = pairs.clone().map(|_| false).chain(reflected.clone().map(|_| true)).collect();
            Ok(Survey::new(pairs.chain(reflected)).with_reflections(flags))
        }
        _ => Err(job.blame(
            "spread",
            format!("it has more than {MOST_PAIRS} pairs"),
            "limit them with spread.max_offset",
        )),
    }
}
