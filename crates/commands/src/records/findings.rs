//! What the picker has found wrong with the records, in words.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use seistomo_formats::InputError;
use seistomo_input::{Records, listed};
use seistomo_job::Wave;
use seistomo_model::statistics::{extent, rounded};
use seistomo_picker::{Fault, Misplacement, PickedShot, Slip};
use seistomo_report::{format_length, format_time};

use super::picked::PickedRecords;

/// Something that is wrong with some shots.
#[derive(Clone, Debug)]
pub(super) struct Finding {
    /// Their positions among the picked ones.
    pub shots: Vec<usize>,
    pub notice: InputError,
}

impl PickedRecords {
    /// The faults that a corrected table mends. `geometry` is where that will be.
    pub fn faults_of_geometry(&self, geometry: Option<&Path>) -> Vec<Finding> {
        let help = match geometry {
            Some(table) => {
                format!("check {}, which has this mended, and give that as records.geometry", table.display())
            }
            None => "`seistomo pick` writes a table to check, and to give as records.geometry".into(),
        };
        let finding = |shots: Vec<usize>, message: String| Finding {
            notice: InputError::new(&self.record(&self.picked.shots[shots[0]]).path, message, &help),
            shots,
        };
        let mended = self.mended();
        let positions =
            self.picked.misplacements.iter().map(|each| finding(each.shots.clone(), self.of_positions(each, &mended)));
        let trigger = |(index, shot): (usize, &PickedShot)| {
            Some(finding(vec![index], of_trigger(shot.trigger_error?, shot.mended.is_start_stated)))
        };
        positions.chain(self.picked.shots.iter().enumerate().filter_map(trigger)).collect()
    }

    fn of_positions(&self, Misplacement { shots, fault }: &Misplacement, mended: &Records) -> String {
        let (first, last) = (&self.picked.shots[shots[0]], &self.picked.shots[shots[shots.len() - 1]]);
        let [stated, found] =
            [&self.records, mended].map(|records| self.assembly.channel(records, self.rows_of(first)[0]).source[0]);
        let which = match shots.len() {
            count if count == self.picked.shots.len() => format!("all {count} shots"),
            count => format!("the {count} shots from {} to {}", self.record(first).name, self.record(last).name),
        };
        let towards =
            |by: f64| format!("{} towards {} x", format_length(by.abs()), if by < 0.0 { "lower" } else { "higher" });
        let story = match *fault {
            Fault::ShotsMoved(_) if shots.len() == 1 => {
                format!(
                    "the first breaks put the shot near x = {} m, and not at {} m",
                    rounded(found, 8),
                    rounded(stated, 8)
                )
            }
            Fault::ShotsMoved(by) => format!(
                "the first breaks of {which} share one shift: the shots were {}, or the geophones as far the other way",
                towards(by)
            ),
            Fault::SpreadMoved(by) => format!(
                "the first breaks of {which} share one shift, as if the spread was rolled {} and its positions were not; \
                 or else the shots were as far the other way",
                towards(by)
            ),
            Fault::ShotsScaled { factor, origin } => format!(
                "the first breaks put {which} at {origin} m plus {factor} times their x, as if that is a count or in \
                 another unit"
            ),
            Fault::Reversed(ref places) => {
                let order = self.assembly.gathers[first.stack.first()].in_line();
                let (low, high) = self.trace_numbers(first, &order[places.clone()]);
                format!(
                    "the first breaks of {which} show traces {low} to {high} in reverse order, as if their cable was laid backwards"
                )
            }
        };
        let outcome = match (first.mended.is_position_stated, shots.len()) {
            (true, _) => "the positions are used as they were given",
            (false, 1) => "its picks are not used",
            (false, _) => "their picks are not used",
        };
        format!("{story}; {outcome}")
    }

    /// The least and the greatest number that these `traces` of `shot` have in their file.
    fn trace_numbers(&self, shot: &PickedShot, traces: &[usize]) -> (f64, f64) {
        extent(traces.iter().map(|&trace| self.assembly.channel(&self.records, self.rows_of(shot)[trace]).trace as f64))
    }

    /// The branches that are on a later cycle.
    pub fn slips(&self) -> Vec<Finding> {
        let finding = |index: usize, Slip { traces, lateness }: &Slip| {
            let shot = &self.picked.shots[index];
            let (low, high) = self.trace_numbers(shot, traces);
            let message = format!(
                "the picks of traces {low} to {high} are {} later than the other shots allow, as if on a later cycle; their \
                 errors were raised by as much",
                format_time(*lateness)
            );
            let help = "pick two or three of them in picks.html, or delete them";
            Finding { shots: vec![index], notice: InputError::new(&self.record(shot).path, message, help) }
        };
        let shots = self.picked.shots.iter().enumerate();
        shots.flat_map(|(index, shot)| shot.slips.iter().map(move |slip| finding(index, slip))).collect()
    }

    /// The fault of headers that misplace most of their shots. Nothing then speaks for the positions of the rest.
    pub fn fault_of_headers(&self) -> Option<InputError> {
        let (wrong, all) = self.mostly_misplaced()?;
        let first = (0..self.picked.shots.len()).find(|&index| self.is_misplaced(index))?;
        let message =
            format!("the first breaks contradict the headers' positions for {wrong} of {all} shots, so none is used");
        let help = "check the geometry.csv that `seistomo pick` or `run` writes, and give it as records.geometry; or give \
                    the x of each shot as records.shots";
        Some(InputError::new(&self.record(&self.picked.shots[first]).path, message, help))
    }

    /// What is wrong with the line as a whole, on which this `wave` was picked.
    pub fn doubts(&self, wave: Wave) -> Vec<InputError> {
        let mut doubts = Vec::from_iter(self.fault_of_headers());
        let shots = || self.picked.shots.iter().filter(|shot| !shot.is_left_out);
        if let Some(shot) = shots().find(|shot| wave == Wave::P && shot.stack.has_opposite) {
            let message = "a blow at this point has the opposite sign, as S waves from the two ends of a plank do, and P was picked";
            doubts.push(InputError::new(
                &self.record(shot).path,
                message,
                "set picks.wave=S to subtract such blows, and pick S",
            ));
        }
        for shot in shots().filter(|shot| shot.picks.iter().all(Option::is_none)) {
            let (least, most) = extent(shot.mended.traces.iter().map(|trace| trace.source.distance(trace.receiver)));
            let message = format!(
                "no first break can be seen, at offsets of {} to {}",
                format_length(least),
                format_length(most)
            );
            let help = "look at it in picks.html, and check its positions and its start time";
            doubts.push(InputError::new(&self.record(shot).path, message, help));
        }
        doubts
    }

    /// What was found and dealt with: blows that were stacked or left out, and geophones that are reversed.
    pub fn notes(&self) -> Vec<InputError> {
        let mut notes = Vec::new();
        let stacks = || self.picked.shots.iter().filter(|shot| shot.stack.blows.len() > 1 && !shot.is_left_out);
        if let Some(first) = stacks().next() {
            let (blows, count) = (stacks().map(|shot| shot.stack.blows.len()).sum::<usize>(), stacks().count());
            let lag = stacks().flat_map(|shot| &shot.stack.blows).map(|blow| blow.lag.abs()).fold(0.0, f64::max);
            let shots = if count == 1 { "one shot".into() } else { format!("{count} shots") };
            let message = format!(
                "{blows} blows were stacked into {shots}; the most that a trigger had to be moved is {}",
                format_time(lag)
            );
            notes.push(InputError::new(
                &self.record(first).path,
                message,
                "picks.html shows each stack with its blows",
            ));
        }
        let bad = || self.picked.shots.iter().filter(|shot| shot.is_left_out);
        if let Some(first) = bad().next() {
            let names = listed(bad().flat_map(|shot| self.names(shot)));
            let message =
                format!("these blows are unlike the others at their points, show little, and were left out: {names}");
            notes.push(InputError::new(&self.record(first).path, message, "to use one, pick it in picks.html"));
        }
        notes.extend(self.reversed_geophones());
        notes
    }

    /// The names of the files of the blows of `shot`.
    pub fn names<'a>(&'a self, shot: &'a PickedShot) -> impl Iterator<Item = String> {
        let firsts: BTreeSet<usize> = self.blows(shot).map(|rows| rows[0]).collect();
        firsts.into_iter().map(|row| self.assembly.shot(&self.records, row).name.clone())
    }

    fn reversed_geophones(&self) -> impl Iterator<Item = InputError> {
        // The first row in which each is reversed, by its x.
        let mut reversed: BTreeMap<u64, usize> = BTreeMap::new();
        for shot in &self.picked.shots {
            let traces = shot.mended.traces.iter().zip(self.rows_of(shot)).zip(&shot.are_reversed);
            for ((trace, &row), _) in traces.filter(|(_, is_reversed)| **is_reversed) {
                reversed.entry(trace.receiver.x.to_bits()).or_insert(row);
            }
        }
        reversed.into_values().map(|row| {
            let trace = self.assembly.channel(&self.records, row).trace;
            let message = format!("the geophone of trace {trace} is reversed, and was picked so in every shot");
            InputError::new(
                &self.assembly.shot(&self.records, row).path,
                message,
                "check its wiring before the next line",
            )
        })
    }
}

fn of_trigger(error: f64, is_stated: bool) -> String {
    let (breaks, trigger) = if error < 0.0 { ("later", "early") } else { ("sooner", "late") };
    let outcome = if is_stated { "its start time is used as it was given" } else { "its times are corrected for that" };
    let size = format_time(error.abs());
    format!(
        "the first breaks come {size} {breaks} than the other shots allow, as if the trigger fired {trigger}; {outcome}"
    )
}
