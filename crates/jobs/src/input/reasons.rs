//! Which picks are first arrivals, which are reflections, and why the rest are set aside.

use std::collections::BTreeSet;

use seistomo_formats::{Format, InputError, PickFile, RawPick};
use seistomo_model::Survey;
use seistomo_model::statistics::median;

use crate::Job;
use crate::job::keys::PicksKeys;

/// An offset under this fraction of the median one is zero, but for rounding.
const ZERO_OFFSET: f64 = 1e-4;

/// Why a pick is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    Invalid,
    NotPicked,
    OtherPhase,
    ZeroOffset,
    NotPositive,
    Filtered,
}

impl Reason {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Invalid => "flagged invalid",
            Self::NotPicked => "no time",
            Self::OtherPhase => "not a first arrival",
            Self::ZeroOffset => "zero offset",
            Self::NotPositive => "zero or negative time",
            Self::Filtered => "filtered by the job",
        }
    }
}

/// Whether a row is a reflection, and whether it is wanted at all.
fn kind(keys: &PicksKeys, file: &PickFile, row: &RawPick) -> (bool, bool) {
    let listed =
        |list: &Option<Vec<i64>>| list.as_ref().map(|list| row.phase.is_none_or(|phase| list.contains(&phase)));
    let marked = row.reflection && (keys.phases.is_none() || row.phase.is_none());
    let reflection = match &keys.reflections {
        Some(list) if row.phase.is_none() => row.reflection && !list.is_empty(),
        _ => listed(&keys.reflections).unwrap_or(marked),
    };
    let first = !(row.reflection && keys.phases.is_none())
        && listed(&keys.phases).unwrap_or(file.format != Format::Tomo2d || row.phase == Some(0));
    (reflection, reflection || first)
}

fn check_phases(job: &Job, files: &[PickFile]) -> Result<(), InputError> {
    let keys = &job.keys.picks;
    let reflections = keys.reflections.as_deref().unwrap_or_default();
    if let Some(both) = keys.phases.iter().flatten().find(|phase| reflections.contains(phase)) {
        return Err(job.blame(
            "picks.reflections",
            format!("phase {both} is also in picks.phases"),
            "list it in one of the two",
        ));
    }
    let present = |phase: i64| files.iter().flat_map(|file| &file.picks).any(|row| row.phase == Some(phase));
    if let Some(absent) = reflections.iter().find(|&&phase| !present(phase)) {
        return Err(job.blame(
            "picks.reflections",
            format!("no pick has the phase {absent}"),
            "list phases of the file; a table needs a `phase` column",
        ));
    }
    for file in files.iter().filter(|file| keys.phases.is_none() && file.format != Format::Tomo2d) {
        let phases: BTreeSet<i64> =
            file.picks.iter().filter(|row| !kind(keys, file, row).0).filter_map(|row| row.phase).collect();
        if phases.len() > 1 {
            let message = format!(
                "the picks have the phases {:?}, and nothing says which are first arrivals",
                Vec::from_iter(phases)
            );
            let help = "list those, as in --set 'picks.phases=[1, 5]', and any reflection as picks.reflections";
            return Err(InputError::new(file.path(), message, help));
        }
    }
    Ok(())
}

/// Marks the reflections in `survey`, and returns the reason for which each pick is set aside.
pub(super) fn judge(job: &Job, files: &[PickFile], survey: &mut Survey) -> Result<Vec<Option<Reason>>, InputError> {
    if !job.all_reflections {
        check_phases(job, files)?;
    }
    let keys = &job.keys.picks;
    let kind = |file: &PickFile, row: &RawPick| match (job.all_reflections, &keys.reflections) {
        (false, _) => kind(keys, file, row),
        (true, list) => (true, list.as_ref().zip(row.phase).is_none_or(|(list, phase)| list.contains(&phase))),
    };
    let rows: Vec<(&RawPick, (bool, bool))> =
        files.iter().flat_map(|file| file.picks.iter().map(move |row| (row, kind(file, row)))).collect();
    *survey = std::mem::take(survey).with_reflections(rows.iter().map(|(_, (reflection, _))| *reflection).collect());

    let zero = ZERO_OFFSET * median((0..survey.len()).map(|pick| survey.offset(pick))).unwrap_or(0.0);
    let offsets = keys.min_offset.map_or(0.0, |least| least.0)..=keys.max_offset.map_or(f64::INFINITY, |most| most.0);
    let mut skipped = vec![false; survey.shots().len()];
    for x in keys.skip_shots.iter().flatten() {
        let here: Vec<usize> =
            (0..skipped.len()).filter(|&shot| (survey.shots()[shot].x - x.0).abs() <= 0.011).collect();
        if here.is_empty() {
            return Err(job.blame(
                "picks.skip_shots",
                format!("there is no shot at x = {} m", x.0),
                "give each shot's x to the centimetre",
            ));
        }
        here.into_iter().for_each(|shot| skipped[shot] = true);
    }
    let reason = |(pick, &(row, (reflection, wanted))): (usize, &(&RawPick, (bool, bool)))| {
        let faults = [
            (row.invalid, Reason::Invalid),
            (!wanted, Reason::OtherPhase),
            (survey.offset(pick) <= zero && !reflection, Reason::ZeroOffset),
            (!offsets.contains(&survey.offset(pick)) || skipped[survey.shot_of(pick)], Reason::Filtered),
            (row.time.is_none(), Reason::NotPicked),
            (row.time.is_some_and(|time| time <= 0.0), Reason::NotPositive),
        ];
        faults.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
    };
    let mut reasons: Vec<Option<Reason>> = rows.iter().enumerate().map(reason).collect();

    // Of two refracted phases on one trace, only the earlier is the first arrival.
    if keys.phases.as_ref().is_some_and(|phases| phases.len() > 1) {
        for mut gather in survey.gathers() {
            gather.retain(|&pick| reasons[pick].is_none() && !survey.is_reflection(pick));
            for trace in gather.chunk_by(|&a, &b| survey.receiver_of(a) == survey.receiver_of(b)) {
                let overtaken = |own: &RawPick| {
                    trace.iter().any(|&other| rows[other].0.phase != own.phase && rows[other].0.time < own.time)
                };
                trace
                    .iter()
                    .filter(|&&pick| overtaken(rows[pick].0))
                    .for_each(|&pick| reasons[pick] = Some(Reason::OtherPhase));
            }
        }
    }
    Ok(reasons)
}
