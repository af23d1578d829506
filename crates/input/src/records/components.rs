//! Which of a station's sensors hears the wave that is picked.

use seistomo_formats::InputError;
use seistomo_formats::records::{Component, Trace, TraceKind};
use seistomo_job::Wave;

use super::shots::ShotFile;

/// A dead trace names no component. The one this far off, where a station has three, is likeliest to share it.
const COMPONENTS: usize = 3;

/// How well a sensor shows `wave`; the best is zero.
fn rank(component: Component, wave: Wave) -> u8 {
    match (wave, component) {
        (Wave::P, Component::Vertical | Component::Unstated | Component::Pressure) => 0,
        (Wave::P, Component::Radial) => 1,
        (Wave::P, Component::Transverse) => 2,
        (Wave::S, Component::Transverse) => 0,
        (Wave::S, Component::Radial) => 1,
        (Wave::S, Component::Unstated) => 2,
        (Wave::S, Component::Vertical) => 3,
        (Wave::S, Component::Pressure) => 4,
    }
}

/// Whether each of the `traces` of a shot is passed over for a better one.
pub(super) fn passed_over(traces: &[Trace], wave: Wave) -> Vec<bool> {
    let live = |index: usize| traces.get(index).filter(|trace| trace.kind == TraceKind::Seismic);
    let best = (0..traces.len()).filter_map(live).map(|trace| rank(trace.component, wave)).min();
    // A cable that runs into water has hydrophones where it has no geophones.
    let is_doubled = |trace: &Trace| {
        let is_beside = |other: &Trace| other.component == Component::Vertical && other.receiver == trace.receiver;
        trace.component == Component::Pressure && traces.iter().any(is_beside)
    };
    let is_passed_over = |index: usize| {
        let like = live(index).or_else(|| live(index + COMPONENTS)).or_else(|| live(index.checked_sub(COMPONENTS)?));
        let is_worse = |like: &Trace| Some(rank(like.component, wave)) > best || is_doubled(like);
        traces[index].kind != TraceKind::Auxiliary && like.is_some_and(is_worse)
    };
    (0..traces.len()).map(is_passed_over).collect()
}

/// What became of the other components, if there are any.
pub(super) fn note(files: &[ShotFile<'_>], wave: Wave) -> Option<InputError> {
    let file = files.iter().find(|file| file.entries().any(|entry| entry.is_passed_over))?;
    let count = files.iter().flat_map(ShotFile::entries).filter(|entry| entry.is_passed_over).count();
    let message =
        format!("{count} traces are of other components than the one that shows {wave:?} waves, and were left out");
    let help = format!("set picks.wave={} to pick the others", if wave == Wave::P { 'S' } else { 'P' });
    Some(InputError::new(file.path, message, help))
}

/// The doubt about sensors that are all meant for the other wave.
pub(super) fn doubt(files: &[ShotFile<'_>], wave: Wave) -> Option<InputError> {
    let (unsuited, lie, other) = match wave {
        Wave::P => ([Component::Radial, Component::Transverse], "horizontal", 'S'),
        Wave::S => ([Component::Vertical, Component::Pressure], "vertical, or hydrophones", 'P'),
    };
    let is_unsuited = |file: &&ShotFile<'_>| {
        file.entries().any(|entry| !entry.is_passed_over && unsuited.contains(&entry.header.component))
    };
    let message = format!("by the headers the sensors are {lie}, and {wave:?} waves were picked on them");
    let help = format!("set picks.wave={other}, unless the headers are wrong");
    Some(InputError::new(files.iter().find(is_unsuited)?.path, message, help))
}
