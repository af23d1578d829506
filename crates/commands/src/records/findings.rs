//! Where the traces contradict their headers, in words and as a corrected table.

use std::collections::BTreeMap;
use std::path::Path;

use seistomo_formats::InputError;
use seistomo_input::{Channel, Gather, Records};
use seistomo_model::statistics::{extent, round_step};
use seistomo_picker::{Misplaced, Picked, PickedGather};
use seistomo_report::{format_length, format_time};

/// The tip of a gather's V is known to about this share of a spacing.
const POSITION_PRECISION: f64 = 0.1;

/// What is wrong with each gather. `geometry` is where the corrected table will be.
pub(super) fn of_gathers(records: &Records, picked: &Picked, geometry: Option<&Path>) -> Vec<Vec<InputError>> {
    let help = match geometry {
        Some(table) => {
            format!("check this shot and those around it in {}, and give that as records.geometry", table.display())
        }
        None => "`seistomo pick` writes a table to check, and to give as records.geometry".into(),
    };
    let of_gather = |(gather, picked): (&Gather, &PickedGather)| {
        let position = picked.misplaced.map(|misplaced| of_position(gather, misplaced));
        let trigger = picked.trigger_error.map(|error| of_trigger(error, gather.is_start_stated));
        position.into_iter().chain(trigger).map(|message| InputError::new(&gather.path, message, &help)).collect()
    };
    records.gathers.iter().zip(&picked.gathers).map(of_gather).collect()
}

fn of_position(gather: &Gather, misplaced: Misplaced) -> String {
    let earliest = &gather.channels[misplaced.earliest];
    let outcome = if gather.are_positions_stated { "it is used as it was given" } else { "its picks are not used" };
    format!(
        "the first breaks put the shot near x = {} m, beside trace {}, and not at {} m; {outcome}",
        shown_source(gather, misplaced)[0],
        earliest.trace,
        earliest.source[0]
    )
}

fn of_trigger(error: f64, is_stated: bool) -> String {
    let (breaks, trigger) = if error < 0.0 { ("later", "early") } else { ("sooner", "late") };
    let outcome = if is_stated { "its start time is used as it was given" } else { "its times are corrected for that" };
    let size = format_time(error.abs());
    format!(
        "the first breaks come {size} {breaks} than the other shots allow, as if the trigger fired {trigger}; {outcome}"
    )
}

/// Where the traces show the shot to be, with no more digits than they can tell.
fn shown_source(gather: &Gather, Misplaced { earliest, beside, share, .. }: Misplaced) -> [f64; 3] {
    let [from, to] = [earliest, beside].map(|index| gather.channels[index].receiver);
    let precision = round_step(POSITION_PRECISION * (to[0] - from[0]).hypot(to[1] - from[1]));
    let along = |axis: usize| {
        let value = from[axis] + share * (to[axis] - from[axis]);
        // Dividing by the reciprocal gives 0.3, where multiplying gives 0.30000000000000004.
        if precision > 0.0 { (value / precision).round() / precision.recip() } else { value }
    };
    [along(0), along(1), from[2] + share.max(0.0) * (to[2] - from[2])]
}

/// `records`, whose start times have had their corrections, with all else that the traces show.
pub(super) fn corrected(records: &Records, picked: &Picked) -> Records {
    let mut records = records.clone();
    for (gather, picked) in records.gathers.iter_mut().zip(&picked.gathers) {
        let source = picked.misplaced.map(|misplaced| shown_source(gather, misplaced));
        for channel in &mut gather.channels {
            channel.source = source.unwrap_or(channel.source);
            channel.start_time += picked.trigger_error.unwrap_or(0.0) - picked.correction;
        }
    }
    records
}

/// The fault of headers that misplace most of their shots. Nothing then speaks for the positions of the rest.
pub(super) fn of_headers(records: &Records, picked: &Picked) -> Option<InputError> {
    let by_headers = || records.gathers.iter().zip(&picked.gathers).filter(|(gather, _)| !gather.are_positions_stated);
    let misplaced = || by_headers().filter(|(_, picked)| picked.misplaced.is_some());
    let (wrong, all) = (misplaced().count(), by_headers().count());
    let (first, _) = misplaced().next().filter(|_| 2 * wrong > all)?;
    let message =
        format!("the first breaks contradict the headers' positions for {wrong} of {all} shots, so none is used");
    let help = "correct the geometry.csv that `seistomo pick` or `run` writes, and give it as records.geometry; or give \
                the x of each shot as records.shots";
    Some(InputError::new(&first.path, message, help))
}

/// What is wrong with the line as a whole.
pub(super) fn of_line(records: &Records, picked: &Picked) -> Vec<InputError> {
    let mut findings = Vec::from_iter(of_headers(records, picked));
    let pairs = records.gathers.iter().zip(&picked.gathers);
    for (gather, _) in pairs.filter(|(_, picked)| picked.picks.iter().all(Option::is_none)) {
        let help = "look at it in picks.html, and check its positions and its start time";
        let offset =
            |channel: &Channel| (0..3).map(|axis| channel.source[axis] - channel.receiver[axis]).fold(0.0, f64::hypot);
        let (least, most) = extent(gather.channels.iter().map(offset));
        let message =
            format!("no first break can be seen, at offsets of {} to {}", format_length(least), format_length(most));
        findings.push(InputError::new(&gather.path, message, help));
    }
    findings
}

/// The geophones that are wired the other way round.
pub(super) fn of_geophones(records: &Records, picked: &Picked) -> impl Iterator<Item = InputError> {
    // The first gather in which each is reversed, by its x.
    let mut reversed: BTreeMap<u64, (&Gather, usize)> = BTreeMap::new();
    for (gather, picked) in records.gathers.iter().zip(&picked.gathers) {
        let is_mostly =
            2 * picked.are_reversed.iter().filter(|&&is_reversed| is_reversed).count() > gather.channels.len();
        for (channel, _) in gather.channels.iter().zip(&picked.are_reversed).filter(|(_, is)| **is != is_mostly) {
            reversed.entry(channel.receiver[0].to_bits()).or_insert((gather, channel.trace));
        }
    }
    reversed.into_values().map(|(gather, trace)| {
        let message = format!("the geophone of trace {trace} is reversed, and was picked so in every shot");
        InputError::new(&gather.path, message, "check its wiring before the next line")
    })
}
