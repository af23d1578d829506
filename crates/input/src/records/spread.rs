//! What the headers of a shot show of its spread: each geophone's place on the cable, and whose positions they are.

use std::collections::HashSet;

use seistomo_formats::InputError;
use seistomo_formats::records::TraceKind;

use super::files::listed;
use super::shots::{Entry, ShotFile, identity};

/// A position that this many geophones share, on average, is not theirs. No station has so many components.
const SHARING: usize = 4;

/// Counts the places before each of the `entries` of a shot. A channel that was switched off keeps its place.
pub(super) fn number_places(entries: &mut [Entry]) {
    let channels: Vec<i64> = entries.iter().map(|entry| entry.header.channel).collect();
    let gaps: Vec<i64> = channels.windows(2).map(|pair| pair[1] - pair[0] - 1).collect();
    // Numbers that fall, or that mostly skip, or that jump to those of another box, do not count along a cable.
    let are_counted = gaps.iter().all(|&gap| (0..entries.len() as i64 / 2).contains(&gap))
        && 2 * gaps.iter().filter(|&&gap| gap > 0).count() < gaps.len();
    let sensors = entries.iter().filter(|entry| entry.header.kind != TraceKind::Auxiliary).count();
    let per_station = (sensors / entries.iter().filter(|entry| entry.is_geophone()).count().max(1)).max(1);
    let mut place = 0;
    for (index, entry) in entries.iter_mut().enumerate() {
        entry.gap = if are_counted && index > 0 { gaps[index - 1] as usize / per_station } else { 0 };
        entry.place = place + entry.gap;
        place = entry.place + usize::from(entry.is_geophone());
    }
}

/// The note on channels that are missing where a spacing places the geophones.
pub(super) fn gap_note(files: &[ShotFile<'_>]) -> Option<InputError> {
    let follows_gap =
        |entry: &&Entry| entry.gap > 0 && entry.stated.spacing.is_some() && entry.stated.receiver.x.is_none();
    let file = files.iter().find(|file| file.entries().any(|entry| follows_gap(&entry)))?;
    let channels = listed(file.entries().filter(follows_gap).map(|entry| entry.header.channel.to_string()));
    let message =
        format!("channels are missing before channel {channels}, and their places in the spread were left empty");
    Some(InputError::new(file.path, message, "if the spread has no gap, give each trace's place in records.geometry"))
}

/// Forgets a position on the map that a recorder has written for all its channels, and returns whether there was one.
pub(super) fn forget_recorders_fixes(entries: &mut [Entry]) -> bool {
    let key = |position: [f64; 3]| identity(position, 0.0);
    let geophones = || entries.iter().filter(|entry| entry.is_geophone());
    let on_map = || geophones().filter_map(|entry| entry.header.receiver).filter(|position| position[1] != 0.0);
    let fixes: HashSet<_> = on_map().map(key).collect();
    let is_buried = geophones().any(|entry| entry.header.depths[1] != 0.0 || entry.header.offset != 0.0);
    if fixes.is_empty() || SHARING * fixes.len() > on_map().count() || is_buried {
        return false;
    }
    for Entry { header, .. } in entries {
        header.receiver = None;
        header.source.take_if(|source| fixes.contains(&key(*source)));
    }
    true
}

/// The note on such positions.
pub(super) fn fix_note(files: &[ShotFile<'_>]) -> Option<InputError> {
    let file = files.iter().find(|file| file.shots.iter().any(|shot| shot.had_recorders_fixes))?;
    let message =
        "the headers have the recorder's own GPS fix for all its channels, so neither that nor its altitude was used";
    Some(InputError::new(file.path, message, "give any elevations as picks.topography or in records.geometry"))
}
