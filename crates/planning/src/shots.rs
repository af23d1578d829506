//! Where the next shots should go, from the posterior of a result.

use seistomo_appraise::DepthTo;
use seistomo_model::statistics::extent;
use seistomo_model::{Point, Survey, Tomogram};
use seistomo_rays::Tracer;
use seistomo_strategy::{Error, Options, Plan};

use crate::band::{Band, Depths, LITTLE, MOST_OPEN};
use crate::borehole::Borehole;
use crate::maps::RayMaps;
use crate::places::Spread;
use crate::proposal::{Proposal, Proposer};
use crate::rehearsal::{Rehearsal, reaching};
use crate::selection::{Narrowing, Selection};

/// A place is refused beyond this many longest offsets from the geophones: the section says nothing of such rays.
const FURTHEST: f64 = 2.0;

/// What the crew asks. Lengths are in metres.
#[derive(Clone, Debug)]
pub struct ShotsWanted {
    /// How many shots; at least one.
    pub count: usize,
    /// The velocity whose depth matters, in m/s.
    pub velocity: f64,
    /// The places that can be reached, if not all can.
    pub among: Option<Vec<f64>>,
    /// The stretch that matters, if not all of the geophones'.
    pub between: Option<[f64; 2]>,
}

/// Why no shots can be planned.
#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    /// The result has no draws, or its problem is singular.
    NoPosterior,
    /// The stretch has no top of such rock. These are the slowest and the fastest of its velocities.
    Unreached([f64; 2]),
    /// The stretch holds none of the section, which lies between these.
    OffSection([f64; 2]),
    /// This place is not within these limits.
    TooFar(f64, [f64; 2]),
    /// Only so many places have no shot yet.
    TooFewPlaces(usize),
    /// The pilot could not be run again.
    Inversion(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Inversion(error)
    }
}

/// A shot to fire.
#[derive(Clone, Debug)]
pub struct NextShot {
    /// Where.
    pub at: Point,
    /// The band once it and those before it are added.
    pub band: Band,
}

/// The shots that would narrow a band most.
#[derive(Clone, Debug)]
pub struct NextShots {
    /// The velocity whose depth has that band, in m/s.
    pub velocity: f64,
    /// The stretch that matters.
    pub stretch: [f64; 2],
    /// The band as it is.
    pub now: Band,
    /// The share of the stretch under which it has no lower limit.
    pub open: f64,
    /// The shots, in the order in which they gain most; at least one.
    pub shots: Vec<NextShot>,
    /// The places that were weighed, rising.
    pub places: Vec<f64>,
    /// What one shot at each would take off the mean band: now, and after all the chosen ones.
    pub gains: [Vec<f64>; 2],
    /// Whether shots off the ends were passed over, since they promise too little more.
    pub keeps_to_line: bool,
    /// The places that were given and have a shot already.
    pub repeated: Vec<f64>,
    /// The best borehole instead.
    pub borehole: Option<Borehole>,
    /// The rays so far, and with the chosen shots.
    pub rays: RayMaps,
}

impl NextShots {
    /// For a `tomogram` that was inverted with these `options`.
    pub fn new(tomogram: &Tomogram, options: &Options, wanted: &ShotsWanted) -> Result<Self, Refusal> {
        let draws = tomogram.draws.as_ref().ok_or(Refusal::NoPosterior)?;
        let (survey, velocity) = (tomogram.used_survey().0, wanted.velocity);
        let spread = Spread::new(&survey, tomogram.model.grid());
        let stretch = wanted.between.unwrap_or(spread.ends());
        let depths = depths_in(tomogram, velocity, stretch)?;
        let (places, repeated) = free_places(&spread, wanted, stretch, survey.longest_offset())?;
        let surveys: Vec<Survey> = places.iter().map(|&x| spread.shot_at(x)).collect();

        let plan = Plan::restore(tomogram, options)?;
        let (noise, now) = (plan.pick_noise(), depths.band.mean());
        let (none, grid) = plan.foresee(velocity, &surveys, &noise)?.ok_or(Refusal::NoPosterior)?;
        let narrowing = Narrowing::new(&depths.band, &grid, &none);
        let rehearsal = Rehearsal { tomogram, draws, options, noise: &noise, velocity, stretch, now };
        // Only longer offsets close a band that is open.
        let is_preferred = |&place: &usize| depths.open() > MOST_OPEN || !spread.is_off_end(places[place]);
        let proposer =
            Proposer { narrowing: &narrowing, none: &none, surveys: &surveys, rehearsal, count: wanted.count };
        let Proposal { selection: Selection { chosen, all }, added, linear, settled, keeps_to_line } =
            proposer.best(&(0..places.len()).filter(is_preferred).collect::<Vec<_>>())?;

        let narrowing = narrowing.scaled(linear, settled);
        let shot =
            |(place, left): &(usize, Vec<f64>)| NextShot { at: surveys[*place].shots()[0], band: narrowing.band(left) };
        let gains = [&none, &all].map(|foresight| {
            let before = narrowing.band(foresight.variances()).mean();
            let after = narrowing.with_each(foresight, &Vec::from_iter(0..places.len()));
            after.into_iter().map(|after| (before - after).max(0.0)).collect()
        });

        Ok(Self {
            rays: ray_maps(tomogram, options.tracer, &depths.of_line, &survey, &added)?,
            shots: chosen.iter().map(shot).collect(),
            borehole: Borehole::best(&tomogram.model, draws, velocity, &depths),
            open: depths.open(),
            now: depths.band,
            velocity,
            stretch,
            places,
            gains,
            keeps_to_line,
            repeated,
        })
    }

    /// The mean band with all the chosen shots.
    pub fn band(&self) -> f64 {
        self.shots.last().map_or(&self.now, |last| &last.band).mean()
    }

    /// Whether the band has a lower limit under nearly all of the stretch.
    pub fn is_closed(&self) -> bool {
        self.open <= MOST_OPEN
    }

    /// Whether the chosen shots together gain too little to show. That cannot be told of a band that is open.
    pub fn gains_little(&self) -> bool {
        self.is_closed() && self.band() > (1.0 - LITTLE) * self.now.mean()
    }

    /// The borehole, if it gains more than the chosen shots together.
    pub fn better_borehole(&self) -> Option<&Borehole> {
        self.borehole.as_ref().filter(|hole| hole.band.mean() < self.band())
    }
}

/// The first arrivals of a `survey` in its section, without and with the `added` ones, over these `depths` of its rock.
fn ray_maps(
    tomogram: &Tomogram,
    tracer: Tracer,
    depths: &[DepthTo],
    survey: &Survey,
    added: &Survey,
) -> Result<RayMaps, Error> {
    let so_far = survey.select(&survey.pairs_of(0));
    let with_shots = Survey::joined([&so_far, added].into_iter());
    let grid = tomogram.model.grid();
    let is_within = |x: f64| (grid.edges()[0]..=grid.edges()[grid.columns()]).contains(&x);
    let rock = |x: f64| depths[grid.column_at(x)].depth.filter(|_| is_within(x));
    Ok(RayMaps::new(&reaching(&tomogram.model, added)?, tracer, vec![so_far, with_shots], &rock)?)
}

/// The depths to `velocity` in a `stretch` of the section, where some must lie under a cover.
fn depths_in(tomogram: &Tomogram, velocity: f64, stretch: [f64; 2]) -> Result<Depths, Refusal> {
    let grid = tomogram.model.grid();
    let ends = [grid.edges()[0], grid.edges()[grid.columns()]];
    if stretch[1] < ends[0] || stretch[0] > ends[1] {
        return Err(Refusal::OffSection(ends));
    }
    let depths = Depths::new(tomogram, velocity, stretch);
    if depths.found().iter().all(|found| found.depth.is_none_or(|depth| depth == 0.0)) {
        let cells = grid.cell(*depths.columns.start(), 0)..grid.cell(depths.columns.end() + 1, 0);
        return Err(Refusal::Unreached(extent(tomogram.model.velocities()[cells].iter().copied()).into()));
    }
    Ok(depths)
}

/// The places to weigh, rising, and those that were given but have a shot already.
fn free_places(
    spread: &Spread<'_>,
    wanted: &ShotsWanted,
    stretch: [f64; 2],
    longest_offset: f64,
) -> Result<(Vec<f64>, Vec<f64>), Refusal> {
    let mut places = wanted.among.clone().unwrap_or_else(|| spread.places(stretch));
    places.sort_by(f64::total_cmp);
    places.dedup();
    let ([first, last], furthest) = (spread.ends(), FURTHEST * longest_offset);
    let limits = [first - furthest, last + furthest];
    if let Some(&far) = places.iter().find(|x| !(limits[0]..=limits[1]).contains(x)) {
        return Err(Refusal::TooFar(far, limits));
    }
    let (repeated, free): (Vec<f64>, Vec<f64>) = places.into_iter().partition(|&x| spread.has_shot_at(x));
    if free.len() < wanted.count { Err(Refusal::TooFewPlaces(free.len())) } else { Ok((free, repeated)) }
}
