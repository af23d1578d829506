//! Headers that mean more than a position for each trace.

use seistomo_input::{Error, Input, Outcome, Records, Waters};

use crate::support::*;

const CHANNEL: usize = 13;
const KIND: usize = 29;
const SOURCE_X: usize = 73;
const RECEIVER_X: usize = 81;
const BY_KEYS: [&str; 3] = ["records.first_geophone=0", "records.spacing=2", "records.shots=-1"];

fn line_of(name: &str, traces: impl IntoIterator<Item = Vec<Field>>) -> Line {
    let (line, traces) = (Line::new(name), Vec::from_iter(traces));
    line.su("1.su", &traces.iter().map(Vec::as_slice).collect::<Vec<_>>());
    line
}

fn numbers(records: &Records) -> Vec<usize> {
    records.channels().map(|(_, channel)| channel.trace).collect()
}

#[test]
fn each_wave_is_picked_on_its_own_component_and_a_station_has_one_place() {
    let kind = |index: i32| if index == 4 { 2 } else { 12 + index % 3 };
    let line = line_of("components", (0..9).map(|index| vec![(CHANNEL, 4, index + 1), (KIND, 2, kind(index))]));
    for (wave, expected) in [("picks.wave=P", [1, 4, 7]), ("picks.wave=S", [2, 5, 8])] {
        let records = line.open(&[&BY_KEYS[..], &[wave]].concat(), "").unwrap();
        assert_eq!((numbers(&records), layout(&records)), (expected.into(), vec![vec![-1.0, 0.0, 2.0, 4.0]]));
        assert!(records.passed_over.len() == 6 && warns(&records, "other components"));
    }
    let horizontal = line_of("horizontal", (0..2).map(|_| vec![(KIND, 2, 13)]));
    assert!(warns(&horizontal.open(&BY_KEYS, "").unwrap(), "picks.wave=S"));
}

#[test]
fn a_hydrophone_serves_where_there_is_no_geophone() {
    let sensors = [(12, 1), (11, 1), (11, 2)].map(|(kind, x)| vec![(KIND, 2, kind), (RECEIVER_X, 4, x)]);
    assert_eq!(numbers(&line_of("hydrophones", sensors).open(&[], "").unwrap()), [1, 3]);
}

#[test]
fn a_missing_channel_keeps_its_place_and_the_numbers_of_another_box_make_no_gap() {
    for (channels, last) in [([1, 2, 3, 6, 7, 8], 14.0), ([1, 2, 3, 101, 102, 103], 10.0), ([1, 3, 5, 7, 9, 11], 10.0)]
    {
        let records = line_of("gap", channels.map(|channel| vec![(CHANNEL, 4, channel)])).open(&BY_KEYS, "").unwrap();
        assert_eq!((layout(&records)[0][6], warns(&records, "missing")), (last, last > 10.0), "{channels:?}");
    }
}

#[test]
fn blows_in_one_file_are_told_apart_where_their_channels_begin_again() {
    let line = line_of(
        "blows",
        [1, 2, 1, 2].map(|channel| vec![(CHANNEL, 4, channel), (SOURCE_X, 4, 5), (RECEIVER_X, 4, channel)]),
    );
    assert_eq!(layout(&line.open(&[], "").unwrap()), [[5.0, 1.0, 2.0]; 2]);
}

#[test]
fn offsets_alone_place_the_geophones_once_the_shot_is_placed() {
    let line = line_of("offsets", [-3, 2].map(|offset| vec![(37, 4, offset)]));
    assert!(line.open(&[], "").unwrap_err().to_string().contains("offset"));
    assert_eq!(layout(&line.open(&["records.shots=10"], "").unwrap()), [[10.0, 7.0, 12.0]]);
}

#[test]
fn a_recorders_own_fix_is_neither_a_position_nor_an_elevation() {
    let fix = |box_number: i32| {
        vec![(89, 2, 2), (RECEIVER_X, 4, 36_000 + box_number), (85, 4, 162_000), (41, 4, 100 + 4 * box_number)]
    };
    let line = line_of("fixes", (0..8).map(|channel| fix(channel / 4)));
    assert!(matches!(line.open(&[], ""), Err(Error::NoPositions { error, .. }) if error.message.contains("GPS")));
    let records = line.open(&BY_KEYS, "").unwrap();
    assert!(records.channels().all(|(_, channel)| channel.receiver[2] == 0.0) && warns(&records, "GPS"));
}

#[test]
fn a_depth_that_is_the_geophones_elevation_is_the_shots() {
    let line = line_of("seg2segy", [1, 3].map(|x| vec![(RECEIVER_X, 4, x), (41, 4, 120), (49, 4, 120)]));
    let channel = line.open(&[], "").unwrap().gathers[0].channels[0];
    assert_eq!((channel.source[2], channel.depths), (120.0, [0.0; 2]));
}

#[test]
fn a_doubt_about_a_header_goes_once_its_key_is_set() {
    let line = line_of("settled", [1, 3].map(|x| vec![(RECEIVER_X, 4, x), (117, 2, 20)]));
    assert!(warns(&line.open(&[], "").unwrap(), "records.interval"));
    let records = line.open(&["records.interval=2.08333e-5"], "").unwrap();
    assert_eq!((records.gathers[0].channels[0].interval, records.warnings.len()), (2.08333e-5, 0));
}

#[test]
fn water_depths_are_asked_about_and_then_give_the_floor() {
    let on_floor =
        |(x, depth): (i32, i32)| vec![(RECEIVER_X, 4, x), (41, 4, -depth), (65, 4, depth), (61, 4, 8), (49, 4, 1)];
    let line = line_of("water", [(10, 9), (20, 12)].map(on_floor));
    let input = |keys: &[&str]| {
        let (job, records) = (line.job(keys, ""), line.open(keys, "").unwrap());
        let options = job.input().unwrap();
        Input::of_records(
            &options,
            &records,
            &[Outcome::Unpicked; 2],
            "picks.csv".as_ref(),
            Waters::read(&options.water).unwrap(),
        )
        .unwrap()
    };
    assert!(input(&[]).provenance.warnings[0].to_string().contains("water.velocity"));
    let wet = input(&["water.velocity=1480"]);
    let floor = wet.sea.unwrap().floor;
    assert_eq!(([0.0, 10.0, 20.0].map(|x| floor.at(x)), wet.provenance.warnings), ([-8.0, -9.0, -12.0], vec![]));
}
