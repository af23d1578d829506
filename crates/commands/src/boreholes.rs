//! Boreholes and a section: the velocity at which drillers met rock, each hole's mis-tie, and what is odd about it.

use seistomo_formats::{BoreholeTie, InputError, RockVelocity, Summary, write};
use seistomo_input::Warning;
use seistomo_job::Job;
use seistomo_model::Tomogram;
use seistomo_model::statistics::rounded;
use seistomo_report::format_length;
use seistomo_site::{Agreement, Hole};
use seistomo_store::Opened;

/// The digits kept of a velocity of rock, which is never known to 1 %.
const DIGITS: usize = 3;
/// A section has missed a hole by more than chance if it does so by this many errors.
const MISSED: f64 = 3.0;

/// What a section says of the drillers' holes that it knows nothing of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Untied {
    rock: Option<RockVelocity>,
    holes: Vec<UntiedHole>,
}

#[derive(Clone, Copy, Debug)]
struct UntiedHole {
    index: usize,
    mis_tie: Option<f64>,
    is_contradicted: bool,
}

/// The holes of `job` that have no velocity, and are near enough to find one.
pub(crate) fn drillers(job: &Job) -> Result<Vec<Hole>, InputError> {
    Ok(job.holes()?.into_iter().filter(|hole| hole.velocity.is_none() && hole.is_in_reach()).collect())
}

fn is_inside(hole: &Hole, tomogram: &Tomogram) -> bool {
    let grid = tomogram.model.grid();
    hole.depth <= grid.depth() && (grid.edges()[0]..=grid.edges()[grid.columns()]).contains(&hole.x)
}

/// `job` with the velocity that its drillers' holes agree on in a `tomogram`, and what that says of them.
pub(crate) fn agree(job: &Job, tomogram: &Tomogram) -> Result<(Job, Untied), InputError> {
    let holes: Vec<Hole> = drillers(job)?.into_iter().filter(|hole| is_inside(hole, tomogram)).collect();
    let Some(draws) = tomogram.draws.as_ref().filter(|_| !holes.is_empty()) else {
        return Ok((job.clone(), Untied::default()));
    };
    let Agreement { velocity, interval, contradicted } = Agreement::of(&tomogram.model, draws, &holes);
    let [velocity, low, high] = [velocity, interval[0], interval[1]].map(|velocity| rounded(velocity, DIGITS));
    let untied = |(hole, is_contradicted): (&Hole, bool)| UntiedHole {
        index: hole.index,
        mis_tie: hole.mis_tie(&tomogram.model, velocity),
        is_contradicted,
    };
    let untied = Untied {
        rock: Some(RockVelocity { velocity, velocity_low: low, velocity_high: high }),
        holes: holes.iter().zip(contradicted).map(untied).collect(),
    };
    Ok((job.clone().with_rock_at(velocity, &holes), untied))
}

/// Puts the holes of `job` into the `summary` of its `tomogram`, and returns the warnings about them.
pub(crate) fn add_ties(
    summary: &mut Summary,
    job: &Job,
    tomogram: &Tomogram,
    untied: &Untied,
) -> Result<Vec<Warning>, InputError> {
    let mut warnings = Vec::new();
    (summary.drilled_rock, summary.boreholes) = (untied.rock, Vec::new());
    for hole in job.holes()? {
        let before = untied.holes.iter().find(|before| before.index == hole.index);
        let velocity = hole.velocity.or(untied.rock.map(|rock| rock.velocity));
        let mis_tie = velocity.and_then(|velocity| hole.mis_tie(&tomogram.model, velocity));
        let oddity = oddity(&hole, tomogram, before, mis_tie);
        let name = if hole.name.is_empty() { format!("hole {}", hole.index + 1) } else { hole.name.clone() };
        warnings.extend(oddity.iter().map(|Oddity { kind, words, help }| {
            kind(job.blame(&format!("known.depths[{}]", hole.index), format!("{name} {words}"), *help))
        }));
        summary.boreholes.push(BoreholeTie {
            name,
            x: hole.x,
            offset: hole.offset,
            depth: hole.depth,
            velocity,
            mis_tie,
            untied_mis_tie: before.and_then(|before| before.mis_tie),
            remark: oddity.map(|oddity| oddity.words).unwrap_or_default(),
        });
    }
    Ok(warnings)
}

/// What the user should know of a hole.
struct Oddity {
    /// Whether it counts against the section.
    kind: fn(InputError) -> Warning,
    /// What follows the hole's name.
    words: String,
    help: &'static str,
}

fn oddity(hole: &Hole, tomogram: &Tomogram, before: Option<&UntiedHole>, mis_tie: Option<f64>) -> Option<Oddity> {
    let [depth, offset] = [hole.depth, hole.offset].map(format_length);
    let found = |mis_tie: Option<f64>| match mis_tie {
        Some(mis_tie) => format!("have it at {}", format_length(hole.depth + mis_tie)),
        None => "do not reach it".to_owned(),
    };
    let contradicted = "check its depth and its place; a boulder makes a hole shallow, \
                        and slow ground under fast makes the picks deep";
    let (kind, words, help): (fn(InputError) -> Warning, _, _) = if !hole.is_in_reach() {
        let help = "if it should be nearer, check its easting and northing, which are in the unit of picks.crs";
        (Warning::Note, format!("is {offset} from the line, too far to be tied to it"), help)
    } else if !is_inside(hole, tomogram) {
        let words = format!(
            "met rock outside the section, which is {} deep, and is not tied to it",
            format_length(tomogram.model.grid().depth())
        );
        (Warning::Doubt, words, "check its depth and its x, which are in metres; or raise grid.depth")
    } else if hole.velocity.is_none() {
        (Warning::Note, "has no velocity, and the section has no draws to find one from".into(), "run the job again")
    } else if let Some(before) = before.filter(|before| before.is_contradicted) {
        (Warning::Doubt, format!("met rock at {depth}, and the picks alone {}", found(before.mis_tie)), contradicted)
    } else if before.is_none() && mis_tie.is_none_or(|mis_tie| mis_tie.abs() > MISSED * hole.error_on_line()) {
        (Warning::Doubt, format!("met its velocity at {depth}, and the picks {}", found(mis_tie)), contradicted)
    } else if hole.is_far_off() {
        let words = format!(
            "is {offset} from the line, so it gives the depth there only to {}",
            format_length(rounded(hole.error_on_line(), 2))
        );
        (Warning::Note, words, "remove it if the ground may differ between them")
    } else {
        return None;
    };
    Some(Oddity { kind, words, help })
}

/// Ties a stored result to holes that its `overrides` give or move, or that its release did not list. Its section
/// stays as it is.
pub(crate) fn complete_ties(opened: &mut Opened, overrides: &[String]) -> Result<(), InputError> {
    let tomogram = &opened.stored.tomogram;
    opened.job = opened.job.clone().with_holes_placed(tomogram.used_survey().0.stretch())?;
    let Ok(mut summary) = opened.summary() else { return Ok(()) };
    let is_listed = summary.boreholes.len() == opened.job.holes()?.len();
    let moves_holes = |assignment: &String| {
        ["known.depths", "picks.line", "picks.route"].iter().any(|key| assignment.trim().starts_with(key))
    };
    if tomogram.history.is_empty() || (is_listed && !overrides.iter().any(moves_holes)) {
        return Ok(());
    }
    let (job, untied) = agree(&opened.job, tomogram)?;
    add_ties(&mut summary, &job, tomogram, &untied)?;
    (opened.job, opened.stored.summary) = (job, write::json(&summary));
    Ok(())
}
