//! The headers of a record in metres, divided into its shots.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::Path;

use seistomo_formats::records::{Query, Record, StatedPosition, Trace, TraceKind};
use seistomo_formats::{InputError, LengthUnit};
use seistomo_job::{ElevationColumn, PickOptions, RecordOptions, Wave};

use super::files::{Found, listed};
use super::{components, spread};

/// A record, as its headers divide it.
pub(super) struct ShotFile<'a> {
    /// Its place among the files that were found.
    pub index: usize,
    pub path: &'a Path,
    pub name: &'a str,
    pub shots: Vec<Shot>,
    pub queries: Vec<Query>,
    /// Metres in the unit that its lengths were read in.
    metres_per_unit: f64,
}

/// The traces of one shot.
pub(super) struct Shot {
    pub entries: Vec<Entry>,
    /// Where the headers put its first geophone, even if that trace is left out.
    pub first_geophone: Option<[f64; 3]>,
    /// Whether its headers had the recorder's position for the geophones'.
    pub had_recorders_fixes: bool,
    /// Whether they place the geophones by their offsets alone.
    pub has_only_offsets: bool,
}

/// As much as the user gives of one trace, in metres and seconds.
#[derive(Clone, Copy, Default)]
pub(super) struct Stated {
    pub source: StatedPosition,
    pub receiver: StatedPosition,
    pub first_geophone: Option<f64>,
    pub spacing: Option<f64>,
    pub start_time: Option<f64>,
}

impl Stated {
    /// Whether the receiver's x is not simply that of the header.
    pub fn places_receiver(&self) -> bool {
        self.receiver.x.or(self.first_geophone).or(self.spacing).is_some()
    }
}

/// What the headers and the user say of one trace.
pub(super) struct Entry {
    pub header: Trace,
    /// The places in the spread that come before it,
    pub place: usize,
    /// of which so many, just before it, have no trace.
    pub gap: usize,
    /// Whether another component of its station is picked.
    pub is_passed_over: bool,
    pub stated: Stated,
}

impl Entry {
    /// Whether it has a place of its own in the spread.
    pub fn is_geophone(&self) -> bool {
        self.header.kind != TraceKind::Auxiliary && !self.is_passed_over
    }
}

impl<'a> ShotFile<'a> {
    pub fn open(
        found: &'a Found,
        index: usize,
        records: &RecordOptions,
        options: &PickOptions,
    ) -> Result<Self, InputError> {
        let file = &found.files[index];
        let Record { mut traces, metres_per_unit, queries } = Record::open(&file.path, records.interval)?;
        let metres_per_unit = options.length_unit.map(LengthUnit::metres).or(metres_per_unit).unwrap_or(1.0);
        for trace in &mut traces {
            convert(trace, metres_per_unit, options.elevation_column);
        }
        let shots = divide(traces).into_iter().map(|traces| Shot::new(traces, options.wave)).collect();
        Ok(Self { index, path: &file.path, name: &file.name, shots, queries, metres_per_unit })
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.shots.iter().flat_map(|shot| &shot.entries)
    }

    /// Its name, with the number of each trace that is of another component.
    pub fn passed_over(&self) -> impl Iterator<Item = (String, usize)> {
        let others = self.entries().filter(|entry| entry.is_passed_over);
        others.map(|entry| (self.name.to_owned(), entry.header.block.trace()))
    }

    pub fn entries_mut(&mut self) -> impl Iterator<Item = &mut Entry> {
        self.shots.iter_mut().flat_map(|shot| &mut shot.entries)
    }
}

impl Shot {
    fn new(traces: Vec<Trace>, wave: Wave) -> Self {
        let passed_over = components::passed_over(&traces, wave);
        let entry =
            |(header, is_passed_over)| Entry { header, place: 0, gap: 0, is_passed_over, stated: Stated::default() };
        let mut entries: Vec<Entry> = traces.into_iter().zip(passed_over).map(entry).collect();
        spread::number_places(&mut entries);
        let had_recorders_fixes = spread::forget_recorders_fixes(&mut entries);
        let geophones = || entries.iter().filter(|entry| entry.is_geophone()).map(|entry| &entry.header);
        let first_geophone = geophones().next().and_then(|trace| trace.receiver);
        let has_only_offsets = geophones().all(|trace| trace.receiver == first_geophone)
            && geophones().zip(geophones().skip(1)).any(|(one, next)| one.offset != next.offset);
        Self { entries, first_geophone, had_recorders_fixes, has_only_offsets }
    }
}

/// Brings the lengths of a trace to metres, with the vertical one last. Degrees stay as they are.
fn convert(trace: &mut Trace, metres_per_unit: f64, elevation_column: Option<ElevationColumn>) {
    for position in [&mut trace.source, &mut trace.receiver].into_iter().flatten() {
        let [x, y, z] = position.map(|length| length * metres_per_unit);
        *position = match elevation_column {
            _ if trace.is_geographic => [position[0], position[1], z],
            Some(ElevationColumn::Y) => [x, 0.0, y],
            _ => [x, y, z],
        };
    }
    for length in trace.depths.iter_mut().chain(&mut trace.water_depths).chain([&mut trace.offset]) {
        *length *= metres_per_unit;
    }
}

/// The traces of each shot: those with one field record and one source.
fn divide(mut traces: Vec<Trace>) -> Vec<Vec<Trace>> {
    adopt_sources(traces.iter_mut());
    adopt_sources(traces.iter_mut().rev());
    let key = |trace: &Trace| (trace.field_record, trace.source.map(|source| identity(source, trace.depths[0])));
    let shots = grouped(traces, key);
    // Headers that differ in every trace mark no shots.
    if shots.iter().all(|shot| shot.len() == 1) {
        vec![shots.concat()]
    } else {
        shots.into_iter().flat_map(blows).collect()
    }
}

/// The `traces` of each blow at one place: those from where the channels begin again.
fn blows(traces: Vec<Trace>) -> Vec<Vec<Trace>> {
    let sensor =
        |trace: &Trace| (trace.channel, trace.component, trace.receiver.map(|at| identity(at, trace.depths[1])));
    let length = traces.iter().skip(1).position(|trace| sensor(trace) == sensor(&traces[0])).map_or(0, |last| last + 1);
    let repeats = |(one, later): (&Trace, &Trace)| sensor(one) == sensor(later);
    let is_spread = length > 1 && traces[0].channel != traces[length - 1].channel;
    if is_spread && traces.iter().zip(&traces[length..]).all(repeats) {
        return traces.chunks(length).map(<[Trace]>::to_vec).collect();
    }
    vec![traces]
}

/// Gives dead and auxiliary traces the shot of the live trace before them, since their headers are often blank.
fn adopt_sources<'a>(traces: impl Iterator<Item = &'a mut Trace>) {
    let mut live: Option<Trace> = None;
    for trace in traces {
        if trace.kind == TraceKind::Seismic {
            live = Some(*trace);
        } else if let Some(live) = live.filter(|live| [0, live.field_record].contains(&trace.field_record)) {
            let is_blank = |position: Option<[f64; 3]>| position.is_none_or(|position| position == [0.0; 3]);
            trace.field_record = live.field_record;
            if is_blank(trace.source) && trace.source != live.source {
                trace.receiver.take_if(|receiver| is_blank(Some(*receiver)));
                (trace.source, trace.depths[0]) = (live.source, live.depths[0]);
            }
        }
    }
}

/// A key that is the same for stations at the same place.
pub(super) fn identity([x, y, z]: [f64; 3], depth: f64) -> [u64; 4] {
    // Adding zero turns −0 into 0.
    [x, y, z, depth].map(|length| (length + 0.0).to_bits())
}

/// The `items` that share each key, in the order in which the keys first come.
pub(super) fn grouped<T, K: Hash + Eq>(items: Vec<T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let mut places = HashMap::new();
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(item);
    }
    groups
}

/// Removes the other components, and the auxiliary traces unless the user placed them as receivers.
pub(super) fn leave_out_others(files: &mut [ShotFile<'_>], notes: &mut Vec<InputError>) {
    let is_kept = |entry: &Entry| entry.header.kind != TraceKind::Auxiliary || entry.stated.receiver.x.is_some();
    let mut affected = files.iter().filter(|file| !file.entries().all(is_kept));
    if let Some(file) = affected.next() {
        let numbers =
            file.entries().filter(|entry| !is_kept(entry)).map(|entry| entry.header.block.trace().to_string());
        let others = match affected.count() {
            0 => String::new(),
            count => format!(", as were those of {count} more records"),
        };
        let message = format!("the traces marked as auxiliary ({}) were left out{others}", listed(numbers));
        notes.push(InputError::new(file.path, message, "to use one, give its receiver_x in records.geometry"));
    }
    for shot in files.iter_mut().flat_map(|file| &mut file.shots) {
        shot.entries.retain(|entry| is_kept(entry) && !entry.is_passed_over);
    }
}

/// The doubt about topography that is read in metres beside headers that are not.
pub(super) fn unit_doubt(files: &[ShotFile<'_>], options: &PickOptions) -> Option<InputError> {
    let topography = options.topography.as_ref().filter(|_| options.length_unit.is_none())?;
    let uses_headers = |file: &ShotFile<'_>| file.entries().any(|entry| !entry.stated.places_receiver());
    let file = files.iter().find(|file| file.metres_per_unit != 1.0 && uses_headers(file))?;
    let message = format!("lengths with no unit were read as metres, but those in {} are not metres", file.name);
    Some(InputError::new(topography, message, "if both have one unit, give it as picks.length_unit"))
}
