//! Picks from any pick file, matched to the traces of records by their positions.

use std::path::Path;

use seistomo_formats::{Checksum, InputError, PickFile, RawPick};
use seistomo_job::PickOptions;
use seistomo_model::statistics::median;
use seistomo_model::{Point, Survey};
use seistomo_report::format_time;

use super::{Channel, Records};
use crate::units;

/// A station may be this share of the geophones' spacing from its place. One that is half a spacing off is between
/// two, as shots often are, and this is half of that.
const TOLERANCE: f64 = 0.25;

/// The x, y and z of a source and of a receiver.
type Ends = [[f64; 3]; 2];

/// The first arrivals of a pick file, on the traces that they were picked on.
#[derive(Clone, Debug)]
pub struct Archive {
    /// The position of each one's channel among all, and the pick in metres and seconds. It has a time.
    pub picks: Vec<(usize, RawPick)>,
    /// What the user should know.
    pub doubts: Vec<InputError>,
    /// The files that were read.
    pub checksums: Vec<Checksum>,
}

impl Archive {
    /// Reads the file at `path`. It may place its picks as the `records` do, or as their `survey` does in the section.
    pub fn read(path: &Path, options: &PickOptions, records: &Records, survey: &Survey) -> Result<Self, InputError> {
        let mut file = PickFile::read(path, &options.layout)?;
        let mut doubts = file.warnings.clone();
        units::convert(&mut file, options, &mut doubts)?;
        // Programs write zero or less for a trace that has no pick.
        let is_first =
            |pick: &&RawPick| pick.time.is_some_and(|time| time > 0.0) && !pick.is_later && pick.reflector == 0;
        let firsts: Vec<RawPick> = file.picks.iter().filter(is_first).copied().collect();

        let channels: Vec<&Channel> = records.channels().map(|(_, channel)| channel).collect();
        let on_map: Vec<Ends> = channels.iter().map(|at| buried([at.source, at.receiver], at.depths)).collect();
        let in_section = |row: usize| <[Point; 2]>::from(survey.ends(row)).map(|end| [end.x, 0.0, end.z]);
        let in_section: Vec<Ends> = (0..channels.len()).map(in_section).collect();
        let tolerance = TOLERANCE * spacing(&on_map);
        let rows = [in_section, on_map].map(|traces| matched(&firsts, &traces, tolerance));
        let rows = rows.into_iter().max_by_key(|rows| rows.iter().flatten().count()).unwrap_or_default();

        let picks: Vec<_> = rows.iter().zip(&firsts).filter_map(|(row, &pick)| Some(((*row)?, pick))).collect();
        let help = "check that both are of one line, with the same origin, picks.length_unit and picks.vertical";
        if picks.is_empty() {
            return Err(InputError::new(path, "no first arrival in it is at the position of a trace", help));
        }
        if let Some((_, first)) = rows.iter().zip(&firsts).find(|(row, _)| row.is_none()) {
            let (left, all) = (firsts.len() - picks.len(), firsts.len());
            let message =
                format!("{left} of {all} picks have no trace of their own at their position, and are not used");
            doubts.push(InputError::new(path, message, help).on_line(first.line));
        }
        check_times(path, &picks, &channels)?;
        Ok(Self { picks, doubts, checksums: file.checksums })
    }
}

/// Refuses times that mostly come after their traces have ended, since they cannot have been picked on them.
fn check_times(path: &Path, picks: &[(usize, RawPick)], channels: &[&Channel]) -> Result<(), InputError> {
    let end = |row: usize| channels[row].start_time + channels[row].samples as f64 * channels[row].interval;
    let late: Vec<_> = picks.iter().filter(|(row, pick)| pick.time > Some(end(*row))).collect();
    let Some((row, pick)) = late.first().filter(|_| 2 * late.len() > picks.len()) else { return Ok(()) };
    let (time, end) = (format_time(pick.time.unwrap_or(0.0)), format_time(end(*row)));
    let message = format!("the time is {time}, but its trace ends at {end}; most of the others are late too");
    Err(InputError::new(path, message, "if they are milliseconds, add --set picks.time_unit=ms").on_line(pick.line))
}

fn buried(ends: Ends, depths: [f64; 2]) -> Ends {
    [0, 1].map(|end| [ends[end][0], ends[end][1], ends[end][2] - depths[end]])
}

/// The distance between two stations, in so many of their `axes`.
fn distance(from: [f64; 3], to: [f64; 3], axes: usize) -> f64 {
    (0..axes).map(|axis| from[axis] - to[axis]).fold(0.0, f64::hypot)
}

/// The usual step of the receiver from one trace to the next, or of the source if there is one receiver.
fn spacing(traces: &[Ends]) -> f64 {
    let steps = |end: usize| traces.windows(2).map(move |pair| distance(pair[0][end], pair[1][end], 3));
    [1, 0].into_iter().find_map(|end| median(steps(end).filter(|&step| step > 0.0))).unwrap_or(0.0)
}

/// The trace of each of `picks`: the nearest that has none yet, so that repeated shots are matched in order.
fn matched(picks: &[RawPick], traces: &[Ends], tolerance: f64) -> Vec<Option<usize>> {
    // On the surface z is often left out, or from another survey. It counts only where stations lie above each other.
    let axes = [0, 1].map(|end| {
        let is_step_down = |pair: &[Ends]| {
            let [flat, whole] = [2, 3].map(|axes| distance(pair[0][end], pair[1][end], axes));
            flat <= tolerance && whole > tolerance
        };
        if traces.windows(2).any(is_step_down) { 3 } else { 2 }
    });
    let mut by_source = Vec::from_iter(0..traces.len());
    by_source.sort_by(|&a, &b| traces[a][0][0].total_cmp(&traces[b][0][0]));
    let mut is_taken = vec![false; traces.len()];
    let trace_of = |pick: &RawPick| {
        let ends = buried([pick.source, pick.receiver], pick.depths);
        let left_of = |x: f64| by_source.partition_point(|&row| traces[row][0][0] < x);
        let near = &by_source[left_of(ends[0][0] - tolerance)..left_of((ends[0][0] + tolerance).next_up())];
        let miss = |row: usize| (0..2).map(|end| distance(ends[end], traces[row][end], axes[end])).fold(0.0, f64::max);
        let free = near.iter().filter(|&&row| !is_taken[row]).map(|&row| (miss(row), row));
        let (_, row) = free.filter(|(miss, _)| *miss <= tolerance).min_by(|a, b| a.0.total_cmp(&b.0))?;
        is_taken[row] = true;
        Some(row)
    };
    picks.iter().map(trace_of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pick([source, receiver]: Ends) -> RawPick {
        RawPick { source, receiver, ..RawPick::default() }
    }

    #[test]
    fn on_the_surface_z_is_ignored_and_repeated_shots_are_matched_in_order() {
        let shot = [2.0, 4.0, 6.0].map(|x| [[1.0, 0.0, 100.0], [x, 0.0, 100.0 + 0.1 * x]]);
        let traces = [shot, shot].concat();
        let picks = [4.1, 4.0, 4.0, 5.0, 2.0].map(|x| pick([[1.0, 0.0, 0.0], [x, 0.0, 0.0]]));
        assert_eq!(matched(&picks, &traces, TOLERANCE * spacing(&traces)), [Some(1), Some(4), None, None, Some(0)]);
    }

    #[test]
    fn between_boreholes_z_tells_the_stations_apart() {
        let ends = |source: f64, receiver: f64| [[0.0, 0.0, -source], [10.0, 0.0, -receiver]];
        let traces = [ends(1.0, 1.0), ends(1.0, 2.0), ends(2.0, 1.0), ends(2.0, 2.0)];
        let picks = [ends(2.0, 1.0), ends(1.0, 2.0), ends(3.0, 2.0)].map(pick);
        assert_eq!(matched(&picks, &traces, TOLERANCE * spacing(&traces)), [Some(2), Some(1), None]);
    }
}
