//! Which picks are first arrivals, which are reflections, and why the rest are set aside.

use std::collections::BTreeSet;

use seistomo_formats::{Format, InputError, PickFile, RawPick};
use seistomo_job::PickOptions;
use seistomo_model::Survey;
use seistomo_model::statistics::median;

use crate::error::Error;

/// An offset under this fraction of the median one is zero, but for rounding.
const ZERO_OFFSET: f64 = 1e-4;

/// Why a pick is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// The file flags it.
    Invalid,
    /// The trace has no time.
    NotPicked,
    /// It is neither a first arrival nor a reflection from one of the reflectors.
    OtherPhase,
    /// Its source and its receiver are at one place.
    ZeroOffset,
    /// Its time is zero or negative.
    NotPositive,
    /// The job leaves out its offset or its shot.
    Filtered,
    /// It is of a blow whose stack has its pick in another row.
    Stacked,
}

impl Reason {
    /// Whether a pick that was set aside in these `words` is one that the survey should have had. The others were never
    /// meant to be inverted.
    pub fn is_loss(words: &str) -> bool {
        [Self::Invalid, Self::NotPicked, Self::NotPositive].iter().any(|reason| reason.describe() == words)
    }

    /// The words that results record.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Invalid => "flagged invalid",
            Self::NotPicked => "no time",
            Self::OtherPhase => "not a first arrival",
            Self::ZeroOffset => "zero offset",
            Self::NotPositive => "zero or negative time",
            Self::Filtered => "filtered by the job",
            Self::Stacked => "stacked with another blow",
        }
    }
}

/// What a row is a pick of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wave {
    FirstArrival,
    /// From the reflector of this number.
    Reflection(u8),
    /// A reflection from another reflector than that asked for, in a file of reflections alone.
    OtherReflection,
    Other,
}

fn wave(options: &PickOptions, file: &PickFile, row: &RawPick) -> Wave {
    let has = |list: &Vec<i64>| row.phase.is_none_or(|phase| list.contains(&phase));
    let listed = |lists: &Vec<Vec<i64>>| lists.iter().position(has).map_or(0, |index| index as u8 + 1);
    if options.all_reflections {
        let is_asked = options.reflections.as_ref().is_none_or(|lists| row.phase.is_none() || listed(lists) > 0);
        return if is_asked { Wave::Reflection(row.reflector.max(1)) } else { Wave::OtherReflection };
    }
    let reflector = match &options.reflections {
        Some(lists) if row.phase.is_some() || lists.is_empty() => listed(lists),
        None if options.phases.is_some() && row.phase.is_some() => 0,
        _ => row.reflector,
    };
    let first = !(row.reflector > 0 && options.phases.is_none())
        && options.phases.as_ref().map_or(file.format != Format::Tomo2d || row.phase == Some(0), has);
    match (reflector, first) {
        (1.., _) => Wave::Reflection(reflector),
        (0, true) => Wave::FirstArrival,
        (0, false) => Wave::Other,
    }
}

impl Wave {
    /// Its phase in a survey.
    fn phase(self) -> u8 {
        match self {
            Self::Reflection(reflector) => reflector,
            Self::OtherReflection => 1,
            Self::FirstArrival | Self::Other => 0,
        }
    }
}

fn check_phases(options: &PickOptions, files: &[PickFile]) -> Result<(), Error> {
    let present = |phase: i64| files.iter().flat_map(|file| &file.picks).any(|row| row.phase == Some(phase));
    if let Some(&absent) = options.reflections.iter().flatten().flatten().find(|&&phase| !present(phase)) {
        return Err(Error::NoSuchPhase(absent));
    }
    for file in files.iter().filter(|file| options.phases.is_none() && file.format != Format::Tomo2d) {
        let others = file.picks.iter().filter(|row| wave(options, file, row).phase() == 0);
        let phases = Vec::from_iter(others.filter_map(|row| row.phase).collect::<BTreeSet<i64>>());
        if phases.len() > 1 {
            let message = format!("the picks have the phases {phases:?}, and nothing says which are first arrivals");
            let help = "list those, as in --set 'picks.phases=[1, 5]', and any reflection as picks.reflections";
            return Err(InputError::new(file.path(), message, help).into());
        }
    }
    Ok(())
}

/// Marks the reflections in `survey`, and returns the reason for which each pick is set aside.
pub(crate) fn judge(
    options: &PickOptions,
    files: &[PickFile],
    survey: &mut Survey,
) -> Result<Vec<Option<Reason>>, Error> {
    if !options.all_reflections {
        check_phases(options, files)?;
    }
    let (rows, waves): (Vec<&RawPick>, Vec<Wave>) =
        files.iter().flat_map(|file| file.picks.iter().map(move |row| (row, wave(options, file, row)))).unzip();
    *survey = std::mem::take(survey).with_phases(waves.iter().map(|wave| wave.phase()).collect());

    let zero = ZERO_OFFSET * median((0..survey.len()).map(|pick| survey.offset(pick))).unwrap_or(0.0);
    let skipped = skipped_shots(options, survey)?;
    let reason = |pick: usize| {
        let (row, offset) = (rows[pick], survey.offset(pick));
        let faults = [
            (row.is_stacked, Reason::Stacked),
            (row.invalid, Reason::Invalid),
            (row.is_later || matches!(waves[pick], Wave::Other | Wave::OtherReflection), Reason::OtherPhase),
            (offset <= zero && !survey.is_reflection(pick), Reason::ZeroOffset),
            (!options.offsets.contains(&offset) || skipped[survey.shot_of(pick)], Reason::Filtered),
            (row.time.is_none(), Reason::NotPicked),
            (row.time.is_some_and(|time| time <= 0.0), Reason::NotPositive),
        ];
        faults.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
    };
    let mut reasons: Vec<Option<Reason>> = (0..rows.len()).map(reason).collect();
    if options.phases.as_ref().is_some_and(|phases| phases.len() > 1) {
        set_aside_overtaken(survey, &rows, &mut reasons);
    }
    Ok(reasons)
}

/// Whether each shot is skipped.
fn skipped_shots(options: &PickOptions, survey: &Survey) -> Result<Vec<bool>, Error> {
    let mut skipped = vec![false; survey.shots().len()];
    for &x in &options.skip_shots {
        survey.shots_at(x).next().ok_or(Error::NoSuchShot(x))?;
        survey.shots_at(x).for_each(|shot| skipped[shot] = true);
    }
    Ok(skipped)
}

/// Of two refracted phases on one trace, only the earlier is the first arrival.
fn set_aside_overtaken(survey: &Survey, rows: &[&RawPick], reasons: &mut [Option<Reason>]) {
    for mut gather in survey.gathers() {
        gather.retain(|&pick| reasons[pick].is_none() && !survey.is_reflection(pick));
        for trace in gather.chunk_by(|&a, &b| survey.receiver_of(a) == survey.receiver_of(b)) {
            for &pick in trace {
                if trace
                    .iter()
                    .any(|&other| rows[other].phase != rows[pick].phase && rows[other].time < rows[pick].time)
                {
                    reasons[pick] = Some(Reason::OtherPhase);
                }
            }
        }
    }
}
