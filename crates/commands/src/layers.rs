//! `layers`: from picks to a layered model.

use std::collections::BTreeMap;
use std::path::Path;

use seistomo_formats::{InputError, write};
use seistomo_input::Checked;
use seistomo_job::Job;
use seistomo_layered::answer::{Answer, Depths, PairError, Ray, Refraction};
use seistomo_layered::{Division, MAX_LAYERS, strip_water};
use seistomo_model::{Picks, Point, Polyline};
use seistomo_report::{Drawings, Files, pages, text};
use seistomo_store::Folder;

use crate::error::Error;
use crate::prepare::checked;
use crate::progress::{Observer, commit, warn_all};
use crate::reply::{Reply, json_with_warnings};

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

/// Interprets a job's picks, and writes tables and figures into `out` if it is given.
pub fn layers(job: &Job, request: &LayersRequest, out: Option<&Path>, observer: Observer<'_>) -> Result<Reply, Error> {
    let checked = read(job, request, observer)?;
    let Checked { observations, provenance } = &checked;
    let style = job.output()?.style;
    let (mut answer, mut tables, mut figures) = (Answer::default(), Files::new(), Vec::new());
    let dry = strip_water(&observations.picks, observations.sea.as_ref());
    let first = dry.first_arrivals();
    if !first.is_empty() {
        let refraction = refraction(job, request, &first, &observations.surface)?;
        let depths = depths(&refraction, request)?;
        answer = Answer::of(&refraction, &depths);
        if out.is_some() {
            tables.push(("depths.csv".into(), depths_csv(&depths).into()));
            tables.push(("profile.csv".into(), profile_csv(&answer.profile).into()));
            figures = pages::layers::refractions(&refraction, &depths, &answer, style);
        }
    }
    if observations.picks.survey.has_reflections() {
        let moveouts = answer.add_reflections(phases(&checked));
        if moveouts.is_empty() && answer.layers.is_empty() {
            let help = "give reflections at several offsets, with a `phase` for each reflector";
            return Err(InputError::new(job.path(), "the picks do not lie on a hyperbola", help).into());
        }
        figures
            .push(("reflections", pages::layers::reflections(&moveouts, observations.picks.survey.longest_offset())));
    }
    let mut warnings = warn_all(observer, &provenance.warnings);
    warnings.extend(warn_all(observer, answer.cautions.iter().map(text::layers::warning)));

    let mut reply =
        Reply { text: text::layers::text(&answer), json: json_with_warnings(&answer, &warnings), files: Vec::new() };
    if let Some(out) = out {
        let mut folder = Folder::new(out, &provenance.checksums)?;
        folder.add_all(tables.into_iter().chain(Drawings::new(figures)?.into_files()))?;
        folder.add("layers.json", &reply.json)?;
        reply.files = commit(folder, observer)?;
    }
    Ok(reply)
}

fn read(job: &Job, request: &LayersRequest, observer: Observer<'_>) -> Result<Checked, Error> {
    let mut options = job.input()?;
    options.picks.all_reflections = request.reflections;
    let checked = checked(job, &options, observer)?;
    if checked.observations.terrain.boreholes && !request.reflections {
        let message = "the picks are from boreholes, and layers need a surface line";
        return Err(InputError::new(job.path(), message, "use `seistomo run`").into());
    }
    Ok(checked)
}

fn division(job: &Job, request: &LayersRequest) -> Result<Division, InputError> {
    let breaks = &request.breaks;
    let rising = breaks.first().is_none_or(|first| *first > 0.0) && breaks.is_sorted_by(|a, b| a < b);
    match request.count.or(job.layer_count().filter(|_| breaks.is_empty())) {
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

fn refraction<'a>(
    job: &Job,
    request: &LayersRequest,
    picks: &'a Picks,
    surface: &'a Polyline,
) -> Result<Refraction<'a>, InputError> {
    let division = division(job, request)?;
    Refraction::new(picks, surface, &division).ok_or_else(|| match division {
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
    })
}

fn depths(refraction: &Refraction<'_>, request: &LayersRequest) -> Result<Depths, InputError> {
    let shots = match request.pair[..] {
        [] => None,
        [a, b] => Some([a, b]),
        _ => return Err(InputError::new("--pair", "it needs two shots", "write their x as in --pair 0,94")),
    };
    Depths::new(refraction, shots, request.xy).map_err(|error| match error {
        PairError::Distance => {
            InputError::new("--xy", "it is negative, or longer than the spread", "give it in metres")
        }
        PairError::NoSuchShot(x) => {
            InputError::new("--pair", format!("there is no shot at x = {x} m"), "give each shot's x to the centimetre")
        }
        PairError::NoOverlap => {
            let help = "choose shots on either side of the geophones, far enough apart for both to reach it";
            InputError::new("--pair", "the two do not share three geophones on the deepest refractor", help)
        }
    })
}

/// The reflections of each phase, without their water.
fn phases(Checked { observations, provenance }: &Checked) -> impl Iterator<Item = (Option<i64>, Picks)> {
    let mut phases: BTreeMap<Option<i64>, Vec<usize>> = BTreeMap::new();
    let survey = &observations.picks.survey;
    let is_numbered = survey.reflectors() > 1;
    for pick in (0..survey.len()).filter(|&pick| survey.is_reflection(pick)) {
        let number = is_numbered.then(|| survey.phase(pick).into());
        phases.entry(provenance.phases[observations.used[pick]].or(number)).or_default().push(pick);
    }
    phases.into_iter().map(|(phase, own)| {
        (phase, strip_water(&observations.picks.select(&own), observations.sea.as_ref()).into_owned())
    })
}

fn depths_csv(depths: &Depths) -> String {
    let refractors: String = (0..depths.time_terms[0].len()).map(|index| format!("time_term_{},", index + 2)).collect();
    let row = |(index, station): (usize, &Point)| {
        let known = [station.x, station.z].into_iter().chain(depths.time_terms[index].iter().copied()).map(Some);
        known.chain([depths.plus_minus[index], depths.grm[index], Some(f64::from(depths.picks[index]))])
    };
    write::numbers_csv(
        &format!("x,surface,{refractors}plus_minus,grm,picks"),
        depths.stations.iter().enumerate().map(row),
    )
}

fn profile_csv(rays: &[Ray]) -> String {
    let rows = rays.iter().map(|ray| [ray.offset, ray.ray_parameter, ray.intercept_time, ray.depth, ray.velocity]);
    write::numbers_csv("offset,ray_parameter,intercept_time,depth,velocity", rows)
}
