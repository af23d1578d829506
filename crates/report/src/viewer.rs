//! The numbers that the page's script shows on hovering, and when a shot is chosen.

use seistomo_appraise::DepthTo;
use seistomo_model::statistics::{extent, rounded};
use seistomo_model::{Grid, Point, Tomogram};
use serde::Serialize;

use crate::Style;
use crate::chart::time_label;
use crate::fit::{along, branches};
use crate::linework::depth_words;
use crate::rays::simplified;
use crate::ticks::Unit;

/// Limits that keep the page to a few megabytes. Beyond them it holds some of the columns, shots and rays.
const MOST_CELLS: usize = 100_000;
const MOST_PICKS: usize = 120_000;
const MOST_RAYS: usize = 5000;

/// The data of an interactive page.
#[derive(Debug, Serialize)]
pub struct Viewer {
    /// The symbol of the unit of length, and its size.
    length: (&'static str, f64),
    edges: Vec<f64>,
    surface: Vec<f64>,
    depths: Vec<f64>,
    /// Label, unit and the value of each cell.
    fields: Vec<(String, &'static str, Vec<f32>)>,
    shots: Vec<Shot>,
    /// The labels of a shot's curve.
    axes: [String; 2],
    /// The depth to rock in each column, and its limits, as they are written. Empty if there is none.
    rock: Vec<[String; 3]>,
    #[serde(skip)]
    stride: usize,
    #[serde(skip)]
    style: Style,
}

#[derive(Debug, Serialize)]
struct Shot {
    label: String,
    /// Runs of receiver position, picked time and predicted time.
    branches: Vec<Vec<[f32; 3]>>,
    /// The x and z of each point in turn, measured from the first edge's point of the surface.
    rays: Vec<Vec<f32>>,
}

fn shown_gathers(tomogram: &Tomogram) -> Vec<Vec<usize>> {
    let mut gathers = tomogram.picks.survey.gathers();
    gathers.iter_mut().for_each(|gather| gather.retain(|&pick| tomogram.used[pick]));
    let step = tomogram.picks.len().div_ceil(MOST_PICKS).max(gathers.len().div_ceil(MOST_RAYS / 4));
    gathers.into_iter().filter(|gather| !gather.is_empty()).step_by(step).collect()
}

/// The picks whose rays a report shows, shot by shot.
pub fn picks_to_trace(tomogram: &Tomogram) -> Vec<usize> {
    let gathers = shown_gathers(tomogram);
    let step = gathers.iter().map(Vec::len).sum::<usize>().div_ceil(MOST_RAYS).max(1);
    let some = |(shot, gather): (usize, &Vec<usize>)| {
        gather[shot % step.min(gather.len())..].iter().copied().step_by(step).collect::<Vec<_>>()
    };
    gathers.iter().enumerate().flat_map(some).collect()
}

/// `value` as a multiple of the power of ten that is about `step`, which prints short.
fn snapped(value: f64, step: f64) -> f32 {
    let power = 10_f64.powf(step.max(1e-30).log10().floor());
    ((value / power).round() * power) as f32
}

impl Viewer {
    /// A viewer of the cells of `grid`, with no values yet.
    pub fn new(grid: &Grid, style: Style) -> Self {
        let (stride, Unit(symbol, size)) =
            (grid.cells().div_ceil(MOST_CELLS), style.length(grid.edges()[grid.columns()] - grid.edges()[0]));
        let edges = (0..grid.columns()).step_by(stride).chain([grid.columns()]);
        Self {
            length: (symbol, size),
            edges: edges.clone().map(|edge| rounded(grid.edges()[edge], 10)).collect(),
            surface: edges.map(|edge| rounded(grid.surface()[edge], 8)).collect(),
            depths: grid.depths().iter().map(|&depth| rounded(depth, 6)).collect(),
            fields: Vec::new(),
            shots: Vec::new(),
            axes: Default::default(),
            rock: Vec::new(),
            stride,
            style,
        }
    }

    /// Adds a value to show for each cell. One that is not finite is left out.
    pub fn add(&mut self, label: impl Into<String>, unit: &'static str, values: &[f64]) {
        let kept = values.chunks(self.depths.len() - 1).step_by(self.stride).flatten();
        self.fields.push((label.into(), unit, kept.map(|&value| snapped(value, 1e-3 * value.abs())).collect()));
    }

    /// Adds velocities, which are in m/s, to be shown in the unit of the style.
    pub fn add_velocity(&mut self, label: impl Into<String>, velocities: &[f64]) {
        let Unit(symbol, size) = self.style.plain_units().1;
        self.add(label, symbol, &velocities.iter().map(|velocity| velocity / size).collect::<Vec<_>>());
    }

    /// Adds the depth to rock in each column.
    pub(crate) fn add_rock(&mut self, depths: &[DepthTo]) {
        let unit = Unit(self.length.0, self.length.1);
        self.rock = depths.iter().step_by(self.stride).map(|&depth| depth_words(depth, unit)).collect();
    }

    /// Adds the shots of `tomogram`, with the `rays` of the picks that [`picks_to_trace`] gives.
    pub fn add_shots(&mut self, tomogram: &Tomogram, rays: &[Vec<Point>]) {
        let (picks, survey) = (&tomogram.picks, &tomogram.picks.survey);
        let ((position, name), reduction) = (along(survey.receivers()), self.style.reduction(picks));
        let (length, latest, reach) =
            (Unit(self.length.0, self.length.1), extent(picks.times.iter().copied()).1, survey.longest_offset());
        let (time, origin) = (Unit::time(latest), Point::new(self.edges[0], self.surface[0]));
        self.axes = [length.label(&format!("Receiver {name}")), time.label(&time_label(reduction))];
        let mut traced = picks_to_trace(tomogram).into_iter().zip(rays).peekable();
        for gather in shown_gathers(tomogram) {
            let shot = survey.shot_of(gather[0]);
            let point = |&pick: &usize| {
                let shown = |value: f64| {
                    snapped(
                        (value - reduction.map_or(0.0, |v| survey.offset(pick) / v)) / time.1,
                        3e-4 * latest / time.1,
                    )
                };
                let at = snapped(position(survey.ends(pick).1) / length.1, 1e-3 * reach / length.1);
                [at, shown(picks.times[pick]), shown(tomogram.predicted[pick].unwrap_or(f64::NAN))]
            };
            let own = std::iter::from_fn(|| traced.next_if(|(pick, _)| survey.shot_of(*pick) == shot));
            let flat = |ray: &[Point]| {
                simplified(ray)
                    .iter()
                    .flat_map(|p| [p.x - origin.x, p.z - origin.z])
                    .map(|v| snapped(v, 1e-3 * reach))
                    .collect()
            };
            let [x, z] =
                [survey.shots()[shot].x, survey.shots()[shot].z].map(|value| length.number(length.rounded(value, 6)));
            self.shots.push(Shot {
                label: format!("{}: x = {x}, z = {z} {}", shot + 1, length.0),
                branches: branches(survey, &gather).map(|branch| branch.iter().map(point).collect()).collect(),
                rays: own.map(|(_, ray)| flat(ray)).collect(),
            });
        }
    }
}
