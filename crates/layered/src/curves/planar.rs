//! The times of layers of constant velocity, flat or dipping.

use seistomo_model::Point;
use seistomo_model::statistics::round_step;
use serde::Serialize;

use crate::{Planar, SPREAD_PER_CROSSOVER, Side, Visibility};

/// The most rows to each side of the shot.
const MOST_ROWS: f64 = 100_000.0;
/// The rows of a table that fits a screen, and of one that draws as smooth lines.
const ROWS: f64 = 25.0;
const DENSE_ROWS: f64 = 400.0;
/// The rule of thumb for a spread: this many times the depth of the deepest interface.
const SPREAD_PER_DEPTH: f64 = 4.0;

/// The times of plane layers. Lengths are in metres.
#[derive(Clone, Debug)]
pub struct PlanarCurves {
    /// The layers.
    pub model: Planar,
    /// Each head wave; of dipping layers, to each side.
    pub refractors: Vec<Refractor>,
    /// The times at the offsets asked for.
    pub table: TimeTable,
    /// The same at many more.
    pub dense: TimeTable,
    /// The longest offset.
    pub longest: f64,
    /// The offset that shows every refractor well.
    pub needed: f64,
    /// The nearest offset at which a layer has pinched out.
    pub pinch_out: Option<f64>,
}

/// The facts of a head wave, in SI units and degrees.
#[derive(Clone, Debug, Serialize)]
#[expect(missing_docs, reason = "the manual is the one place that explains the keys")]
pub struct Refractor {
    /// Counted from 1.
    pub layer: usize,
    pub direction: Option<Direction>,
    pub velocity: f64,
    pub apparent_velocity: Option<f64>,
    pub depth: f64,
    pub critical_angle: Option<f64>,
    pub intercept_time: Option<f64>,
    pub critical_distance: Option<f64>,
    pub crossover_distance: Option<f64>,
    pub spread_needed: Option<f64>,
    pub visibility: Seen,
}

/// The way that a head wave goes, among dipping layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    /// To the left, along a level interface.
    Left,
    /// To the right, likewise.
    Right,
    /// The way that its interface deepens.
    DownDip,
    /// The other way.
    UpDip,
}

/// Whether a head wave shows among the first arrivals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Seen {
    /// It does.
    Visible,
    /// Its interface dips too steeply for it to reach the surface.
    TooSteep,
    /// A layer above is faster.
    LowVelocity,
    /// A deeper one always overtakes it.
    Blind,
}

/// A wave, by the layer that it belongs to, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wave {
    /// Whichever is first.
    FirstArrival,
    /// The direct wave.
    Direct,
    /// Along the top of the layer.
    Head(usize),
    /// From its bottom.
    Reflection(usize),
    /// The hyperbola that approximates that reflection.
    Hyperbola(usize),
}

impl Wave {
    /// The name of its column.
    pub fn name(self) -> String {
        match self {
            Self::FirstArrival => "first_arrival".into(),
            Self::Direct => "direct".into(),
            Self::Head(layer) => format!("head_{}", layer + 1),
            Self::Reflection(layer) => format!("reflection_{}", layer + 1),
            Self::Hyperbola(layer) => format!("hyperbola_{}", layer + 1),
        }
    }
}

/// The time of each wave at each offset, where it exists.
#[derive(Clone, Debug)]
pub struct TimeTable {
    /// The offsets, negative to the left.
    pub offsets: Vec<f64>,
    /// The first arrival, and then the other waves.
    pub waves: Vec<(Wave, Vec<Option<f64>>)>,
}

/// The step would make more rows than this.
#[derive(Clone, Copy, Debug)]
pub struct TooManyRows(pub f64);

impl Planar {
    /// Whether any interface dips.
    pub fn is_dipping(&self) -> bool {
        self.dips.iter().any(|&dip| dip != 0.0)
    }
}

impl PlanarCurves {
    /// The times of `model` every `step` out to `max_offset`, which are chosen if they are not given.
    pub fn new(model: Planar, max_offset: Option<f64>, step: Option<f64>) -> Result<Self, TooManyRows> {
        let sides: &[Side] = if model.is_dipping() { &[Side::Left, Side::Right] } else { &[Side::Right] };
        let waves = (1..model.layers.velocities().len()).flat_map(|layer| sides.iter().map(move |&side| (layer, side)));
        let refractors: Vec<Refractor> = waves.map(|(layer, side)| refractor(&model, layer, side)).collect();
        let needed = refractors.iter().filter_map(|refractor| refractor.spread_needed).fold(0.0, f64::max);
        let deepest = model.layers.depth(model.dips.len());
        let longest = max_offset.unwrap_or_else(|| round_step(needed.max(SPREAD_PER_DEPTH * deepest).max(1.0)));
        let step = step.unwrap_or_else(|| round_step(longest / ROWS));
        if longest / step > MOST_ROWS {
            return Err(TooManyRows(MOST_ROWS));
        }
        let dense = TimeTable::new(&model, longest, longest / DENSE_ROWS);
        let pinched = dense.offsets.iter().copied().filter(|&x| !model.is_whole_at(x));
        let pinch_out = pinched.min_by(|a, b| a.abs().total_cmp(&b.abs()));
        Ok(Self { table: TimeTable::new(&model, longest, step), model, refractors, dense, longest, needed, pinch_out })
    }
}

fn refractor(model: &Planar, layer: usize, side: Side) -> Refractor {
    let direction = match model.dips[layer - 1] * side.sense() {
        0.0 if side == Side::Left => Direction::Left,
        0.0 => Direction::Right,
        slope if slope > 0.0 => Direction::DownDip,
        _ => Direction::UpDip,
    };
    let (visibility, crossover_distance) = match model.visibility(layer, side) {
        Visibility::First(from, _) => (Seen::Visible, Some(from)),
        Visibility::LowVelocity if model.layers.intercept_time(layer).is_some() => (Seen::TooSteep, None),
        Visibility::LowVelocity => (Seen::LowVelocity, None),
        Visibility::Blind => (Seen::Blind, None),
    };
    let branch = model.branch(layer, side);
    Refractor {
        layer: layer + 1,
        direction: model.is_dipping().then_some(direction),
        velocity: model.layers.velocities()[layer],
        apparent_velocity: branch.map(|branch| 1.0 / branch.0),
        depth: model.layers.depth(layer),
        critical_angle: model.layers.critical_angle(layer).map(f64::to_degrees),
        intercept_time: branch.map(|branch| branch.1),
        critical_distance: model.critical_distance(layer, side),
        crossover_distance,
        spread_needed: crossover_distance.map(|crossover| SPREAD_PER_CROSSOVER * crossover),
        visibility,
    }
}

impl TimeTable {
    fn new(model: &Planar, longest: f64, step: f64) -> Self {
        const ROUNDING: f64 = 1e-9;
        let last = (longest / step + ROUNDING) as i32;
        let first = if model.is_dipping() { -last } else { 0 };
        let offsets: Vec<f64> = (first..=last).map(|index| f64::from(index) * step).collect();
        let interfaces = 0..model.dips.len();
        let mut waves = vec![Wave::FirstArrival, Wave::Direct];
        waves.extend(interfaces.clone().map(|layer| Wave::Head(layer + 1)));
        if model.is_dipping() {
            waves.push(Wave::Reflection(0));
        } else {
            waves.extend(interfaces.clone().map(Wave::Reflection).chain(interfaces.map(Wave::Hyperbola)));
        }
        let times =
            |wave: Wave| offsets.iter().map(|&x| time(model, wave, x).filter(|_| model.is_whole_at(x))).collect();
        Self { waves: waves.into_iter().map(|wave| (wave, times(wave))).collect(), offsets }
    }
}

fn time(model: &Planar, wave: Wave, x: f64) -> Option<f64> {
    let along = |layer: usize| {
        let side = if x < 0.0 { Side::Left } else { Side::Right };
        let (slowness, intercept) = model.branch(layer, side)?;
        (layer == 0 || x.abs() >= model.critical_distance(layer, side)?).then(|| intercept + slowness * x.abs())
    };
    match wave {
        Wave::FirstArrival => (0..model.layers.velocities().len()).filter_map(along).reduce(f64::min),
        Wave::Direct => along(0),
        Wave::Head(layer) => along(layer),
        Wave::Reflection(_) if model.is_dipping() => model.top_reflection(Point::default(), Point::new(x, 0.0)),
        Wave::Reflection(layer) => Some(model.layers.reflection(layer, x)),
        Wave::Hyperbola(layer) => Some(model.layers.hyperbola(layer).time(x)),
    }
}
