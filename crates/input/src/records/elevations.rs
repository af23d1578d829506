//! Elevations that only the geophones have, or only the shots. Left at zero, the others would be deep underground.

use seistomo_formats::InputError;
use seistomo_model::statistics::extent;
use seistomo_model::{Point, Polyline};

use super::{Channel, Gather};

const HELP: &str = "to place them yourself, give source_z and receiver_z in records.geometry";

/// A shot's depth is its elevation if it is within this share of that of the geophone beside it.
const SAME_LEVEL: f64 = 0.1;

/// Takes the shots' depths for their elevations if they plainly are, and returns a notice then.
///
/// Seismic Unix's seg2segy writes them so, and leaves the elevation at zero.
pub(super) fn from_depths(gathers: &mut [Gather]) -> Option<InputError> {
    let is_at_surface = |gather: &Gather| {
        let apart = |channel: &&Channel| {
            (channel.source[0] - channel.receiver[0]).hypot(channel.source[1] - channel.receiver[1])
        };
        gather.channels.iter().min_by(|a, b| apart(a).total_cmp(&apart(b))).is_some_and(|nearest| {
            let (depth, level) = (nearest.depths[0], nearest.receiver[2]);
            nearest.source[2] == 0.0 && depth > 0.0 && (depth - level).abs() <= SAME_LEVEL * (level + apart(&nearest))
        })
    };
    let path = gathers.first().filter(|_| gathers.iter().all(is_at_surface))?.path.clone();
    for channel in gathers.iter_mut().flat_map(|gather| &mut gather.channels) {
        channel.source[2] = std::mem::take(&mut channel.depths[0]);
    }
    let message = "the shots' depths (bytes 49-52) are the geophones' elevations, and were taken for the shots' own";
    Some(InputError::new(
        path,
        message,
        "to confirm or change that, give source_z and source_depth in records.geometry",
    ))
}

/// Puts the stations with no elevation on the ground that the others show, and returns a notice if there were any.
///
/// A zero that the user `stated`, for the sources or for the receivers, is an elevation. So is one above all other
/// stations, as at sea and over a borehole.
pub(super) fn complete(gathers: &mut [Gather], stated: [bool; 2], has_topography: bool) -> Option<InputError> {
    let path = gathers.first()?.path.clone();
    let mut channels: Vec<&mut Channel> = gathers.iter_mut().flat_map(|gather| &mut gather.channels).collect();
    let sources: Vec<[f64; 3]> = channels.iter().map(|channel| channel.source).collect();
    let receivers: Vec<[f64; 3]> = channels.iter().map(|channel| channel.receiver).collect();
    let length = |axis: usize| {
        let (least, most) = extent(receivers.iter().map(|station| station[axis]));
        most - least
    };
    let along = if length(0) >= length(1) { 0 } else { 1 };
    let is_line = length(along) > length(2);
    let rise_above_zero = |stations: &[[f64; 3]]| is_line && stations.iter().any(|station| station[2] > 0.0);
    let ground = |stations: &[[f64; 3]]| {
        Polyline::new(stations.iter().map(|station| Point::new(station[along], station[2])).collect())
    };
    let [are_sources_stated, are_receivers_stated] = stated;

    if !are_sources_stated && rise_above_zero(&receivers) {
        let ground = ground(&receivers)?;
        let mut is_changed = false;
        for source in channels.iter_mut().map(|channel| &mut channel.source).filter(|source| source[2] == 0.0) {
            source[2] = ground.at(source[along]);
            is_changed |= source[2] != 0.0;
        }
        return is_changed
            .then(|| InputError::new(path, "shots with no elevation were given that of the geophones", HELP));
    }
    if are_receivers_stated || receivers.iter().any(|receiver| receiver[2] != 0.0) || !rise_above_zero(&sources) {
        return None;
    }
    if has_topography {
        channels.iter_mut().for_each(|channel| channel.source[2] = 0.0);
        let message = "the geophones have no elevations, so they and the shots were put on picks.topography";
        return Some(InputError::new(path, message, HELP));
    }
    let ground = ground(&sources)?;
    channels.iter_mut().for_each(|channel| channel.receiver[2] = ground.at(channel.receiver[along]));
    Some(InputError::new(path, "the geophones have no elevations, and were put on the line through the shots", HELP))
}
