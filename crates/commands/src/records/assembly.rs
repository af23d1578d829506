//! Which traces the picker takes as one gather. That is a shot of a file, unless each receiver has a file of its own.

use std::collections::{HashMap, HashSet};

use seistomo_formats::InputError;
use seistomo_input::{Channel, Records};
use seistomo_model::{Point, Survey};
use seistomo_picker::{Gather, Personal, Trace};

use super::personal::{Correction, Corrections};

/// Traces are gathered by receiver if there are this many times as many shots, as over instruments on the sea floor.
const MORE_SHOTS: usize = 2;

/// The gathers of the picker. A row is the position of a channel among all.
#[derive(Clone, Debug)]
pub(super) struct Assembly {
    /// As the picker takes them. Those of a receiver have it for their source, which reciprocity allows.
    pub gathers: Vec<Gather>,
    /// The row of each trace of each.
    pub rows: Vec<Vec<usize>>,
    /// Whether each is that of a receiver.
    pub are_of_receivers: Vec<bool>,
    /// The positions of each row's shot in the records, and of its channel in that.
    places: Vec<(usize, usize)>,
}

fn key(point: Point) -> [u64; 2] {
    [point.x, point.z].map(|length| (length + 0.0).to_bits())
}

impl Assembly {
    /// That of `records`, with each trace where `survey` has put it in the section.
    pub fn new(records: &Records, survey: &Survey, corrections: &Corrections) -> Self {
        let sizes = records.gathers.iter().map(|gather| gather.channels.len());
        let places: Vec<(usize, usize)> =
            sizes.enumerate().flat_map(|(shot, size)| (0..size).map(move |at| (shot, at))).collect();
        let all = Vec::from_iter(0..places.len());
        let (lone, spreads): (Vec<&[usize]>, Vec<_>) =
            all.chunk_by(|&a, &b| places[a].0 == places[b].0).partition(|rows| rows.len() == 1);
        let ends = |row: usize| <[Point; 2]>::from(survey.ends(row)).map(key);
        let [shots, receivers] =
            [0, 1].map(|end| lone.iter().map(|rows| ends(rows[0])[end]).collect::<HashSet<_>>().len());
        let is_by_receiver = shots >= MORE_SHOTS * receivers;

        let mut rows: Vec<Vec<usize>> = spreads.iter().map(|rows| rows.to_vec()).collect();
        let (mut repeats, mut positions) = (HashMap::new(), HashMap::new());
        for row in lone.concat() {
            // A pair that comes again is another blow.
            let blow: usize = *repeats.entry(ends(row)).and_modify(|count| *count += 1).or_default();
            let position = *positions.entry((ends(row)[usize::from(is_by_receiver)], blow)).or_insert(rows.len());
            rows.resize(rows.len().max(position + 1), Vec::new());
            rows[position].push(row);
        }
        let are_of_receivers: Vec<bool> =
            (0..rows.len()).map(|index| is_by_receiver && index >= spreads.len()).collect();
        let mut assembly = Self { gathers: Vec::new(), rows, are_of_receivers, places };
        assembly.gathers =
            (0..assembly.rows.len()).map(|index| assembly.gather(index, records, survey, corrections)).collect();
        assembly
    }

    fn gather(&self, index: usize, records: &Records, survey: &Survey, corrections: &Corrections) -> Gather {
        let is_of_receiver = self.are_of_receivers[index];
        let trace = |&row: &usize| {
            let (shot, geophone) = survey.ends(row);
            let (source, receiver) = if is_of_receiver { (geophone, shot) } else { (shot, geophone) };
            let &Channel { start_time, interval, .. } = self.channel(records, row);
            let decided = |pick: &Correction| match pick.time(start_time).filter(|_| pick.valid) {
                Some(time) => Personal::Picked { time, is_on_trace: pick.start_time.is_some() },
                None => Personal::Rejected,
            };
            Trace { source, receiver, start_time, interval, personal: corrections.of_row.get(&row).map(decided) }
        };
        let shots = || self.rows[index].iter().map(|&row| self.shot(records, row));
        Gather {
            traces: self.rows[index].iter().map(trace).collect(),
            // A receiver's traces share no trigger.
            is_start_stated: is_of_receiver || shots().all(|shot| shot.is_start_stated),
            is_position_stated: is_of_receiver || shots().all(|shot| shot.are_positions_stated),
        }
    }

    /// The shot of a file that has this `row`.
    pub fn shot<'a>(&self, records: &'a Records, row: usize) -> &'a seistomo_input::Gather {
        &records.gathers[self.places[row].0]
    }

    pub fn channel<'a>(&self, records: &'a Records, row: usize) -> &'a Channel {
        &self.shot(records, row).channels[self.places[row].1]
    }

    pub fn channel_mut<'a>(&self, records: &'a mut Records, row: usize) -> &'a mut Channel {
        &mut records.gathers[self.places[row].0].channels[self.places[row].1]
    }

    /// Reads the samples of the gather with this `index`.
    pub fn samples(&self, records: &Records, index: usize) -> Result<Vec<Vec<f32>>, InputError> {
        let of_shots = self.rows[index].chunk_by(|&a, &b| self.places[a].0 == self.places[b].0);
        let samples = of_shots.map(|rows| self.shot(records, rows[0]).samples()).collect::<Result<Vec<_>, _>>()?;
        Ok(samples.into_iter().flatten().collect())
    }
}
