//! The S waves of a run: reading them, checking that they belong with its P waves, and inverting them beside those.

use seistomo_formats::{InputError, ShearFit};
use seistomo_job::Job;
use seistomo_model::statistics::{median, rounded};
use seistomo_model::{LEAST_VP_VS, Model, Tomogram, Verdict};
use seistomo_report::format_length;
use seistomo_strategy::{Compressional, Observations, Solution, reconcile};

use crate::error::Error;
use crate::explain::Blame;
use crate::finished::Finished;
use crate::prepare::{Prepared, picking};
use crate::progress::{Event, Observer, warn_all};
use crate::records::Picking;

/// Two surveys are of one line if they share at least this fraction of the shorter.
const LEAST_OVERLAP: f64 = 0.5;
/// Vp/Vs is at its limit within this factor of it, since that is where it is eased in.
const NEAR_LIMIT: f64 = 1.02;
/// More than this share of the cells with S rays at that limit is more than an interval may miss.
const MOST_AT_LIMIT: f64 = 0.1;
/// What is said of the S waves begins so.
const PREFIX: &str = "S waves: ";

/// The S waves of a job, which have passed the checks.
pub(crate) struct Shear {
    job: Job,
    picking: Option<Picking>,
    /// How many of their picks can be used.
    pub picks: usize,
}

/// What they add to a result.
pub(crate) struct Solved {
    pub tomogram: Tomogram,
    pub fit: ShearFit,
    /// All the warnings, which have been told; and what counts against the whole result.
    pub warnings: Vec<String>,
    pub doubts: Vec<String>,
}

/// Tells `observer` of an `event` of the S waves.
fn tell(observer: Observer<'_>, event: Event<'_>) {
    match event {
        Event::Warning(words) => observer(Event::Warning(&format!("{PREFIX}{words}"))),
        Event::Stage(words) => observer(Event::Stage(&format!("{PREFIX}{words}"))),
        other => observer(other),
    }
}

impl Prepared<'_> {
    /// Reads or picks any S waves of its job, and makes room for them in its grid.
    pub fn add_shear(&mut self, observer: Observer<'_>) -> Result<(), Error> {
        let Some(job) = self.job.of_shear()? else { return Ok(()) };
        let observer: Observer<'_> = &|event| tell(observer, event);
        let picking = picking(&job, None, observer)?;
        let shear = Prepared::new(&job, picking.as_ref())?.checked;
        warn_all(observer, &shear.provenance.warnings);
        if let Some((message, help)) = fault(&self.checked.observations, &shear.observations) {
            return Err(self.job.blame("shear.file", message, help).into());
        }
        // One key names the unit of both, so a job can record it only if they agree.
        let (own, other) = (&mut self.checked.provenance.recognised, &shear.provenance.recognised);
        if self.job.lends_layout_to_shear() {
            own.time_unit = own.time_unit.filter(|_| own.time_unit == other.time_unit);
            own.length_unit = own.length_unit.filter(|_| own.length_unit == other.length_unit);
        }
        self.start_files.extend(shear.provenance.checksums.iter().chain(job.checksum()).cloned());
        self.shear = Some(Shear { job, picking, picks: shear.observations.used.len() });
        self.checked.observations.share_grid_with(shear.observations.picks.survey);
        Ok(())
    }
}

/// Why the S waves cannot be those of the line of the P waves, and the remedy.
fn fault(of_p: &Observations, of_s: &Observations) -> Option<(String, &'static str)> {
    let (p, s) = (of_p.picks.survey.stretch(), of_s.picks.survey.stretch());
    if p.1.min(s.1) - p.0.max(s.0) < LEAST_OVERLAP * (p.1 - p.0).min(s.1 - s.0) {
        let [p, s] = [p, s].map(|(from, to)| format!("{} to {} m", rounded(from, 7), rounded(to, 7)));
        let message = format!("the S picks are on another line: their x is from {s}, and that of the P picks from {p}");
        return Some((message, "give the S picks of this line, with the same zero and unit of distance"));
    }
    let shared = of_s.picks.survey.stations().into_iter().filter(|station| (p.0..=p.1).contains(&station.x));
    let gap = median(shared.map(|station| (of_s.surface.at(station.x) - of_p.surface.at(station.x)).abs()))?;
    if gap > of_p.terrain.spacing && !of_p.terrain.boreholes {
        let message =
            format!("the S picks are on another line: their ground is {} from that of the P picks", format_length(gap));
        return Some((message, "give both the same elevations, or give none and set picks.topography"));
    }
    let message = "the S picks have reflections, and only their first arrivals can be inverted beside P";
    of_s.picks
        .survey
        .has_reflections()
        .then(|| (message.into(), "name a job for them that sets picks.reflections = []"))
}

impl Shear {
    /// Inverts them beside the section `of_p` of `job`, which gives way to them where it must.
    pub fn solve(&self, job: &Job, of_p: &mut Solution, observer: Observer<'_>) -> Result<Solved, Error> {
        let observer: Observer<'_> = &|event| tell(observer, event);
        let mut prepared = Prepared::new(&self.job, self.picking.as_ref())?;
        let beside =
            Compressional::new(of_p.model(), &prepared.checked.observations.picks, job.tracer()).blame(&self.job)?;
        check_ratio(beside.ratio, job)?;
        prepared.options.compressional = Some(beside);
        let mut of_s = prepared.solve_silently(observer)?;
        reconcile(of_p, &mut of_s).blame(job)?;
        let inversion = prepared.finish(of_s)?;
        let shares_structure = inversion.chosen.shares_structure;
        let Finished { stored, summary, .. } = Finished::judged(&prepared, inversion, None, observer)?;

        let at_limit = warn_all(observer, at_limit(of_p.model(), &stored.tomogram));
        let reasons = summary.verdict_reasons.iter().take(1).filter(|_| summary.verdict != Verdict::Good.name());
        let named = |words: &String| format!("{PREFIX}{words}");
        Ok(Solved {
            tomogram: stored.tomogram,
            warnings: summary.warnings.iter().chain(&at_limit).map(named).collect(),
            doubts: reasons.chain(&at_limit).map(named).collect(),
            fit: ShearFit { picks: summary.picks_used, shares_structure, summary },
        })
    }
}

/// Refuses S picks whose times, at this `ratio` to those of P waves, are nearer to those than to any S wave's.
fn check_ratio(ratio: f64, job: &Job) -> Result<(), InputError> {
    if ratio >= LEAST_VP_VS.sqrt() {
        return Ok(());
    }
    let message =
        format!("its times are {} times those of P waves, and S waves take at least 1.41 times", rounded(ratio, 2));
    Err(job.blame("shear.file", message, "check that the two files are not swapped, and that S and not P was picked"))
}

/// The warning for an S section that is often as fast as its P section allows.
fn at_limit(of_p: &Model, of_s: &Tomogram) -> Option<String> {
    let cells = of_s.coverage.cells_with_rays();
    let is_held = |&cell: &usize| of_s.model.slowness()[cell] < NEAR_LIMIT * LEAST_VP_VS * of_p.slowness()[cell];
    let share = cells.clone().filter(is_held).count() as f64 / cells.count() as f64;
    (share > MOST_AT_LIMIT).then(|| {
        let percent = rounded(100.0 * share, 2);
        format!(
            "{percent} % of the cells with rays are held at the least Vp/Vs, 1.41; look for P waves among the picks"
        )
    })
}
