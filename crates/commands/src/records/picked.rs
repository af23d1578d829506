//! The picker's work, in terms of the records and their rows.

use seistomo_formats::records::{Origin, TraceDigest, TracePick};
use seistomo_input::{Gather, Records};
use seistomo_model::{Point, Polyline, Survey};
use seistomo_picker::{Pick, Picked, PickedShot};

use super::assembly::Assembly;
use super::personal::{Correction, Corrections};

/// Mended positions are given to a millimetre.
const STEPS_PER_METRE: f64 = 1e3;

/// Records, and what the picker has made of them.
#[derive(Clone, Debug)]
pub(super) struct PickedRecords {
    /// Their start times are those that the picks are on.
    pub records: Records,
    pub assembly: Assembly,
    pub picked: Picked,
}

impl PickedRecords {
    /// Puts the `records` on the clocks of the stacks that were `picked`.
    pub fn new(mut records: Records, assembly: Assembly, mut picked: Picked) -> Self {
        for shot in &picked.shots {
            for blow in &shot.stack.blows {
                for &row in &assembly.rows[blow.gather] {
                    assembly.channel_mut(&mut records, row).start_time += shot.correction - blow.lag;
                }
            }
        }
        // What is found wrong with a receiver's gather is not a fault of one shot.
        let is_of_receiver = |shot: &PickedShot| assembly.are_of_receivers[shot.stack.first()];
        picked.misplacements.retain(|fault| !fault.shots.iter().any(|&shot| is_of_receiver(&picked.shots[shot])));
        picked.shots.iter_mut().filter(|shot| is_of_receiver(shot)).for_each(|shot| shot.trigger_error = None);
        Self { records, assembly, picked }
    }

    /// The rows of each blow of `shot`, the first of which holds its picks.
    pub fn blows<'a>(&'a self, shot: &'a PickedShot) -> impl Iterator<Item = &'a [usize]> + Clone {
        shot.stack.blows.iter().map(|blow| &self.assembly.rows[blow.gather][..])
    }

    /// The rows of its first blow.
    pub fn rows_of(&self, shot: &PickedShot) -> &[usize] {
        &self.assembly.rows[shot.stack.first()]
    }

    /// The record that it goes by.
    pub fn record(&self, shot: &PickedShot) -> &Gather {
        self.assembly.shot(&self.records, self.rows_of(shot)[0])
    }

    /// Whether the traces contradict the positions of the shot with this `index`, and the user has not stated them.
    pub fn is_misplaced(&self, index: usize) -> bool {
        self.is_moved(index) && !self.picked.shots[index].mended.is_position_stated
    }

    /// Whether a fault of geometry names the shot with this `index`.
    fn is_moved(&self, index: usize) -> bool {
        self.picked.misplacements.iter().any(|fault| fault.shots.contains(&index))
    }

    /// How many shots their headers misplace, and how many they place, if they are wrong for most.
    pub fn mostly_misplaced(&self) -> Option<(usize, usize)> {
        let all = self.picked.shots.iter().filter(|shot| !shot.mended.is_position_stated).count();
        let wrong = (0..self.picked.shots.len()).filter(|&index| self.is_misplaced(index)).count();
        (2 * wrong > all).then_some((wrong, all))
    }

    /// The rows of the table. A person's stays where they put it. A shot that its headers misplace has no other valid pick.
    pub fn table(&self, survey: &Survey, digests: &[TraceDigest], corrections: &Corrections) -> Vec<TracePick> {
        let blank = |(row, (gather, channel)): (usize, (&Gather, &seistomo_input::Channel))| TracePick {
            file: gather.name.clone(),
            trace: channel.trace,
            digest: digests[row],
            start_time: channel.start_time,
            source: survey.ends(row).0,
            receiver: survey.ends(row).1,
            time: None,
            error: None,
            valid: false,
            origin: Origin::Automatic,
            stack: None,
        };
        let mut rows: Vec<TracePick> = self.records.channels().enumerate().map(blank).collect();
        let are_headers_wrong = self.mostly_misplaced().is_some();
        for (index, shot) in self.picked.shots.iter().enumerate() {
            let is_placed = shot.mended.is_position_stated || !(self.is_misplaced(index) || are_headers_wrong);
            let instead = self.instead_of(shot).map(|better| &self.record(better).name);
            for (trace, pick) in shot.picks.iter().map(|pick| pick.map(Pick::rounded)).enumerate() {
                let holder = self.holder(shot, trace, corrections);
                let stack = instead.unwrap_or(&rows[holder].file).clone();
                for row in self.blows(shot).map(|rows| rows[trace]) {
                    let own = &mut rows[row];
                    if let Some(personal @ &Correction { error, valid, origin, .. }) = corrections.of_row.get(&row) {
                        own.time = personal.time(own.start_time);
                        (own.error, own.valid, own.origin) =
                            (own.time.and(error.or(pick.map(|pick| pick.error))), valid, origin);
                    } else if row == holder {
                        (own.time, own.error) = pick.map(|pick| (pick.time, pick.error)).unzip();
                        own.valid = pick.is_some() && is_placed;
                    }
                    own.stack = (!own.valid && (row != holder || shot.is_left_out)).then(|| stack.clone());
                }
            }
        }
        rows
    }

    /// The row that holds the pick of a `trace` of `shot`: one that a person has picked or cleared, or its first blow's.
    pub fn holder(&self, shot: &PickedShot, trace: usize, corrections: &Corrections) -> usize {
        let personal = self.blows(shot).filter_map(|rows| Some((rows[trace], corrections.of_row.get(&rows[trace])?)));
        personal.min_by_key(|(_, pick)| !pick.valid).map_or(self.rows_of(shot)[trace], |(row, _)| row)
    }

    /// The stack that stands for `shot`, if that is a bad blow.
    pub fn instead_of(&self, shot: &PickedShot) -> Option<&PickedShot> {
        let source = |shot: &PickedShot| self.assembly.gathers[shot.stack.first()].traces[0].source;
        let kept = self.picked.shots.iter().filter(|other| shot.is_left_out && !other.is_left_out);
        kept.min_by(|a, b| source(a).distance(source(shot)).total_cmp(&source(b).distance(source(shot))))
    }

    /// The records with all that their traces show: start times, and positions in the records' own coordinates.
    pub fn mended(&self) -> Records {
        let (mut records, places) = (self.records.clone(), self.places());
        for (index, shot) in self.picked.shots.iter().enumerate() {
            let stated = &self.assembly.gathers[shot.stack.first()].traces;
            let is_moved = self.is_moved(index);
            for (trace, &row) in self.blows(shot).flat_map(|rows| rows.iter().enumerate()) {
                let (channel, was, is) =
                    (self.assembly.channel_mut(&mut records, row), stated[trace], shot.mended.traces[trace]);
                channel.start_time += shot.trigger_error.unwrap_or(0.0) - shot.correction;
                if let Some(places) = places.as_ref().filter(|_| is_moved) {
                    channel.source = moved(channel.source, was.source.x, is.source.x, places);
                    channel.receiver = moved(channel.receiver, was.receiver.x, is.receiver.x, places);
                }
            }
        }
        records
    }

    /// The records' x, y and z at each x of the section, as the geophones have them. Beyond those the line runs
    /// straight on, and level.
    fn places(&self) -> Option<[Polyline; 3]> {
        /// No shot is moved by more lengths of the line.
        const FAR: f64 = 10.0;
        let traces =
            self.assembly.gathers.iter().flat_map(|gather| &gather.traces).zip(self.assembly.rows.iter().flatten());
        let axis = |axis: usize| {
            let known = |(trace, &row): (&seistomo_picker::Trace, &usize)| {
                Point::new(trace.receiver.x, self.assembly.channel(&self.records, row).receiver[axis])
            };
            let mut points = Polyline::new(traces.clone().map(known).collect())?.points().to_vec();
            let (first, last) = (points[0], points[points.len() - 1]);
            points.extend([first.towards(last, -FAR), last.towards(first, -FAR)].into_iter().filter(|_| axis < 2));
            Polyline::new(points)
        };
        Some([axis(0)?, axis(1)?, axis(2)?])
    }
}

/// The `position` of a station that has gone `from` one x of the section `to` another, along these `places`.
fn moved(position: [f64; 3], from: f64, to: f64, places: &[Polyline; 3]) -> [f64; 3] {
    let along = |axis: usize| position[axis] + places[axis].at(to) - places[axis].at(from);
    if from == to {
        position
    } else {
        [0, 1, 2].map(|axis| (along(axis) * STEPS_PER_METRE).round() / STEPS_PER_METRE + 0.0)
    }
}
