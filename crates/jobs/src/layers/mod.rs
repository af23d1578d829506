//! The `layers` command: from picks to a layered model.

mod answer;
mod cautions;
mod depths;
mod figures;
mod reflections;

use std::path::Path;

use seistomo_formats::{InputError, write};
use seistomo_layered::{
    Division, Geometry, Interpretation, Layers, MAX_LAYERS, Smooth, Solution, interpret, strip_water,
};
use seistomo_model::statistics::rms;
use seistomo_model::{Picks, Point, Polyline};

pub use self::answer::LayersAnswer;
use self::answer::{Interface, Layer, Ray, Reversed, Terms};
use self::depths::Depths;
use crate::folder::Folder;
use crate::input::Input;
use crate::progress::warn_all;
use crate::text::to_json;
use crate::{Error, Job, Observer, pictures};

/// What the user fixes of an interpretation.
#[derive(Clone, Debug, Default)]
pub struct LayersRequest {
    /// The number of layers.
    pub count: Option<usize>,
    /// The offsets at which the segments meet, in metres.
    pub breaks: Vec<f64>,
    /// The x of the two shots for plus-minus and the generalised reciprocal method.
    pub pair: Vec<f64>,
    /// That method's distance XY, in metres.
    pub xy: Option<f64>,
    /// Whether all the picks are reflections, from a reflector for each phase.
    pub reflections: bool,
}

/// First arrivals, and what was made of them.
struct Refraction<'a> {
    picks: &'a Picks,
    surface: &'a Polyline,
    found: Interpretation,
    /// Whether the time terms explain the picks and planes do not.
    undulating: bool,
    smooth: Option<Smooth>,
}

/// Interprets a job's picks, and writes tables and figures into `out` if it is given.
pub fn layers(
    job: &Job,
    request: &LayersRequest,
    out: Option<&Path>,
    observer: Observer<'_>,
) -> Result<LayersAnswer, Error> {
    let mut job = job.clone();
    job.all_reflections = request.reflections;
    let checked = Input::checked(&job)?;
    if checked.ground.boreholes && !request.reflections {
        return Err(InputError::new(
            job.path(),
            "the picks are from boreholes, and layers need a surface line",
            "use `seistomo run`",
        )
        .into());
    }
    let style = pictures::style(&job)?;
    let mut answer = LayersAnswer { warnings: checked.input.warnings.clone(), ..LayersAnswer::default() };
    let mut folder = out.map(|out| Folder::new(out, &checked.input.checksums)).transpose()?;
    let mut drawn = Vec::new();
    let picks = strip_water(&checked.picks, checked.input.sea.as_ref());
    let first = picks.first_arrivals();
    if !first.is_empty() {
        let surface = checked.input.surface.as_ref().unwrap_or(&checked.ground.surface);
        let refraction = Refraction::new(&job, request, &first, surface)?;
        let depths = Depths::new(&refraction, request)?;
        refraction.describe(&mut answer);
        answer.pair = depths.pair.clone();
        cautions::add(&refraction, &mut answer);
        if let Some(folder) = &mut folder {
            folder.add("depths.csv", depths.csv())?;
            let rays = answer
                .profile
                .iter()
                .map(|ray| [ray.offset, ray.ray_parameter, ray.intercept_time, ray.depth, ray.velocity]);
            folder
                .add("profile.csv", write::numbers_csv("offset,ray_parameter,intercept_time,depth,velocity", rays))?;
            drawn.extend(figures::all(&refraction, &depths, &answer, style));
        }
    }
    if checked.picks.survey.has_reflections() {
        drawn.push(("reflections", reflections::add(&job, &checked, &mut answer)?));
    }
    warn_all(observer, &answer.warnings);
    if let Some(mut folder) = folder {
        pictures::add_figures(&mut folder, drawn)?;
        folder.add("layers.json", to_json(&answer))?;
        answer.files = folder.commit()?;
    }
    Ok(answer)
}

fn division(job: &Job, request: &LayersRequest) -> Result<Division, InputError> {
    let breaks = &request.breaks;
    let rising = breaks.first().is_none_or(|first| *first > 0.0) && breaks.is_sorted_by(|a, b| a < b);
    match request.count.or(job.keys.start.layer_count.filter(|_| breaks.is_empty())) {
        _ if !rising || breaks.len() >= MAX_LAYERS => Err(InputError::new(
            "--breaks",
            "these are not usable break points",
            format!("give up to {} rising offsets, in metres", MAX_LAYERS - 1),
        )),
        Some(count) if !breaks.is_empty() && count != breaks.len() + 1 => {
            Err(InputError::new("--count", format!("--breaks makes {} layers", breaks.len() + 1), "leave out --count"))
        }
        _ if !breaks.is_empty() => Ok(Division::Breaks(breaks.clone())),
        count => Ok(count.map_or(Division::Automatic, Division::Count)),
    }
}

impl<'a> Refraction<'a> {
    fn new(job: &Job, request: &LayersRequest, picks: &'a Picks, surface: &'a Polyline) -> Result<Self, InputError> {
        let division = division(job, request)?;
        let found = interpret(picks, surface, &division).ok_or_else(|| match division {
            Division::Breaks(_) => {
                let help = "give each segment two or more picks, and each a higher velocity than the last";
                InputError::new("--breaks", "the segments between them make no layered model", help)
            }
            Division::Count(count) => InputError::new(
                job.path(),
                format!("the picks do not show {count} layers"),
                format!("ask for fewer, from 1 to {MAX_LAYERS}"),
            ),
            Division::Automatic => {
                InputError::new(job.path(), "the picks fit no layers", "see what `seistomo check` says of them")
            }
        })?;
        let undulating =
            found.systematic && !found.best.model.dips.is_empty() && !matches!(division, Division::Breaks(_));
        Ok(Self { picks, surface, undulating: undulating && found.reversed, found, smooth: Smooth::fit(picks) })
    }

    fn ground(&self, x: f64) -> Point {
        Point::new(x, self.surface.at(x))
    }

    /// The left and the right end of the line.
    fn ends(&self) -> [f64; 2] {
        seistomo_model::statistics::extent(self.picks.survey.stations().iter().map(|station| station.x)).into()
    }

    /// The vertical depth of each interface of a planar `fit` under `x`.
    fn planar_depths(&self, fit: &Solution, x: f64) -> Vec<f64> {
        let [left, right] = self.ends().map(|x| self.ground(x));
        let slope = (right.z - left.z) / (right.x - left.x).max(1e-9);
        (0..fit.model.dips.len()).map(|interface| fit.depth_under(interface, self.ground(x), slope)).collect()
    }

    /// The layer whose wave explains a pick, and its time.
    fn explain(&self, pick: usize) -> (usize, f64) {
        let best = &self.found.best;
        if self.undulating {
            self.found.terms.first_arrival(self.picks, pick)
        } else {
            (best.branches[pick], self.picks.times[pick] - best.residuals[pick])
        }
    }

    /// The layers to report: the mean of the time terms under the geophones, or the planes at mid-line.
    fn layers(&self) -> Layers {
        let (best, planes) = (&self.found.best, &self.found.best.model.layers);
        let vertical = |stretch: f64| {
            Layers::new(planes.velocities().to_vec(), planes.thicknesses().iter().map(|h| h * stretch).collect())
        };
        let layers = match planes.thicknesses().first() {
            Some(_) if self.undulating => self.found.terms.mean_layers(self.picks.survey.receivers()),
            Some(top) if best.geometry == Geometry::Draped => {
                vertical(self.planar_depths(best, best.origin.x)[0] / top)
            }
            _ => None,
        };
        layers.unwrap_or_else(|| planes.clone())
    }

    fn describe(&self, answer: &mut LayersAnswer) {
        let (Interpretation { best, dipping, terms, .. }, layers) = (&self.found, self.layers());
        let count = layers.velocities().len();
        let explained: Vec<(usize, f64)> = (0..self.picks.len()).map(|pick| self.explain(pick)).collect();
        let error = |fit: &Solution, index: usize| fit.errors.get(index).copied().filter(|error| error.is_finite());
        let layer = |index: usize| Layer {
            velocity: layers.velocities()[index],
            velocity_error: error(best, index),
            thickness: layers.thicknesses().get(index).copied(),
            thickness_error: error(best, count + index).filter(|_| index + 1 < count),
            depth: layers.depth(index),
            intercept_time: layers.intercept_time(index).filter(|_| index > 0),
            crossover_distance: layers.crossover_distance(index),
            picks: explained.iter().filter(|wave| wave.0 == index).count(),
        };
        answer.layers = (0..count).map(layer).collect();
        answer.method = match best.geometry {
            _ if self.undulating => "time_terms",
            Geometry::Draped => "parallel",
            Geometry::Level => "level",
            Geometry::Dipping => "dipping",
        };
        answer.rms = rms(explained.iter().zip(&self.picks.times).map(|(wave, time)| time - wave.1));
        answer.reversed = dipping.as_ref().map(|fit| {
            let [left, right] = self.ends().map(|x| self.planar_depths(fit, x));
            let interface = |index: usize| Interface {
                dip: fit.model.dips[index].to_degrees(),
                dip_error: error(fit, 2 * count - 1 + index).map(f64::to_degrees),
                depths: [left[index], right[index]],
                apparent_velocities: fit.model.head_wave(index + 1).map(|wave| wave.apparent_velocities()),
            };
            let velocities = fit.model.layers.velocities().to_vec();
            Reversed {
                ends: self.ends(),
                velocities,
                interfaces: (0..count - 1).map(interface).collect(),
                rms: rms(fit.residuals.iter().copied()),
            }
        });
        answer.time_terms =
            (count > 1).then(|| Terms {
                velocities: terms.slowness.iter().map(|slowness| 1.0 / slowness).collect(),
                surface_velocity: terms.cover.map(|cover| cover.0.surface_velocity),
                top_gradient: terms.cover.map(|cover| cover.0.gradient),
                rms: rms(
                    (0..self.picks.len()).map(|pick| self.picks.times[pick] - terms.first_arrival(self.picks, pick).1)
                ),
            });
        let rays = self.smooth.iter().flat_map(Smooth::invert);
        answer.profile = rays
            .map(|ray| Ray {
                offset: ray.offset,
                ray_parameter: ray.ray_parameter,
                intercept_time: ray.intercept_time,
                depth: ray.depth,
                velocity: 1.0 / ray.ray_parameter,
            })
            .collect();
    }
}
