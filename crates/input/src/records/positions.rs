//! Placing each trace, from what the user and the headers say of it.

use seistomo_formats::records::{StatedPosition, TraceKind};

use super::gather::Channel;
use super::shots::{Entry, Shot};

/// A source at zero is not part of a spread that is further from it than this many metres, and than this many
/// times the spread's length. Offset shots are a spread or two away, and map coordinates hundreds of kilometres.
const FURTHEST_SOURCE: f64 = 1000.0;
const FURTHEST_IN_SPREADS: f64 = 20.0;

/// Why positions cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    NoSource,
    /// The trace with this number has no receiver.
    NoGeophone(usize),
    GeophonesTogether,
    RecordersFixes,
    OnlyOffsets,
    SourceFarAtZero,
    SourcesAtZero,
    MapAndLine,
}

/// A trace with its positions.
pub(super) type Placed<'a> = (&'a Entry, Channel);

/// The traces of a shot with their positions. A dead trace that has none is left out.
pub(super) fn place(shot: &Shot) -> Result<Vec<Placed<'_>>, Fault> {
    let on_map = is_on_map(shot);
    let mut placed = Vec::new();
    for entry in &shot.entries {
        match channel(shot, entry, on_map) {
            Ok(channel) => placed.push((entry, channel)),
            Err(_) if entry.header.kind == TraceKind::Dead => {}
            Err(Fault::NoGeophone(_)) if shot.had_recorders_fixes => return Err(Fault::RecordersFixes),
            Err(fault) => return Err(fault),
        }
    }
    let Some(&(entry, first)) = placed.first() else { return Ok(placed) };
    let are_together = placed.iter().all(|(entry, channel)| {
        let is_same =
            (channel.source, channel.receiver, channel.depths) == (first.source, first.receiver, first.depths);
        is_same && entry.stated.receiver == StatedPosition::default() && entry.stated.spacing.is_none()
    });
    if are_together && (placed.len() > 1 || first.receiver == first.source) {
        return Err(if shot.has_only_offsets { Fault::OnlyOffsets } else { Fault::GeophonesTogether });
    }
    let from = |origin: [f64; 3]| placed.iter().map(move |(_, channel)| map_distance(origin, channel.receiver));
    let spread = from(first.receiver).fold(0.0, f64::max);
    let is_far = from(first.source).all(|offset| offset > FURTHEST_SOURCE.max(FURTHEST_IN_SPREADS * spread));
    if entry.stated.source.x.is_none() && first.source[..2] == [0.0; 2] && is_far {
        return Err(Fault::SourceFarAtZero);
    }
    Ok(placed)
}

fn map_distance(from: [f64; 3], to: [f64; 3]) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// Whether the headers give map coordinates, so that their x is not a distance along the line.
pub(super) fn is_on_map(shot: &Shot) -> bool {
    let northings = || shot.entries.iter().filter_map(|entry| entry.header.receiver).map(|receiver| receiver[1]);
    northings().zip(northings().skip(1)).any(|(one, next)| one != next)
        || shot.entries.iter().any(|entry| entry.header.is_geographic)
}

fn channel(shot: &Shot, entry: &Entry, on_map: bool) -> Result<Channel, Fault> {
    let Entry { header, stated, .. } = entry;
    let source = End { stated: stated.source, header: header.source };
    let receiver =
        End { stated: StatedPosition { x: receiver_x(shot, entry)?, ..stated.receiver }, header: header.receiver };
    let receiver_position = receiver.position(&source).ok_or(Fault::NoGeophone(header.block.trace()))?;
    let source_position = source.position(&receiver).ok_or(Fault::NoSource)?;
    let mixes = |one: &End, other: &End| one.is_along_line() && other.stated.x.is_none();
    if on_map && (mixes(&source, &receiver) || mixes(&receiver, &source)) {
        return Err(Fault::MapAndLine);
    }
    Ok(Channel {
        trace: header.block.trace(),
        source: source_position,
        receiver: receiver_position,
        depths: [stated.source.depth.unwrap_or(header.depths[0]), stated.receiver.depth.unwrap_or(header.depths[1])],
        water_depths: header.water_depths,
        start_time: stated.start_time.unwrap_or(header.start_time),
        interval: header.interval,
        samples: header.block.samples(),
        is_inverted: header.is_inverted,
        is_dead: header.kind == TraceKind::Dead,
    })
}

/// The receiver's x, if the user has a say in it. Of the first geophone and the spacing, the headers may give one.
fn receiver_x(shot: &Shot, entry: &Entry) -> Result<Option<f64>, Fault> {
    let stated = &entry.stated;
    if stated.receiver.x.is_some() || !stated.places_receiver() {
        let by_offset = stated.source.x.filter(|_| shot.has_only_offsets).map(|source| source + entry.header.offset);
        return Ok(stated.receiver.x.or(by_offset));
    }
    let missing = Fault::NoGeophone(entry.header.block.trace());
    let first = stated.first_geophone.or(shot.first_geophone.map(|first| first[0])).ok_or(missing)?;
    let beyond = match (stated.spacing, shot.first_geophone.zip(entry.header.receiver)) {
        (Some(spacing), _) => entry.place as f64 * spacing,
        (None, Some((first, own))) if own[1] == first[1] => own[0] - first[0],
        (None, Some((first, own))) => map_distance(first, own),
        (None, None) => return Err(missing),
    };
    Ok(Some(first + beyond))
}

/// What is said of the source or the receiver of a trace.
struct End {
    stated: StatedPosition,
    header: Option<[f64; 3]>,
}

impl End {
    /// Whether the user gives it a distance along the line, which the header's y does not go with.
    fn is_along_line(&self) -> bool {
        self.stated.x.is_some() && self.stated.y.is_none()
    }

    fn position(&self, other: &Self) -> Option<[f64; 3]> {
        let from_header = |end: &Self, axis: usize| end.header.map(|position| position[axis]);
        let y = match (self.is_along_line(), other.is_along_line()) {
            (true, true) => None,
            // It is on the line that the other end is on.
            (true, false) if other.stated.y.is_none() => from_header(other, 1),
            _ => self.stated.y.or(from_header(self, 1)),
        };
        let z = self.stated.z.or(from_header(self, 2));
        Some([self.stated.x.or(from_header(self, 0))?, y.unwrap_or(0.0), z.unwrap_or(0.0)])
    }
}
