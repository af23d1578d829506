//! Warnings that name the true cause, and no other.

use crate::support::*;

/// Asserts that `check` has just one doubt, with these words in it.
#[track_caller]
fn only_doubt(scratch: &Scratch, name: &str, words: &[&str]) -> String {
    let check = scratch.json(&format!("check {name}"));
    let all = check["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap());
    let doubts: Vec<&str> = all.filter(|warning| !warning.contains("set aside")).collect();
    assert!(doubts.len() == 1 && words.iter().all(|word| doubts[0].contains(word)), "{doubts:?}");
    doubts[0].to_owned()
}

#[test]
fn misnumbered_shots_are_not_called_mirrored() {
    let scratch = faults();
    assert!(!only_doubt(&scratch, "misnumbered-shots.sgt", &["do not rise", "by number"]).contains("mirrored"));
    let geophone = |pick: usize| 2.0 * (pick % 32) as f64;
    scratch.write("mirrored.csv", line(|pick, shot, _| two_layers((62.0 - shot - geophone(pick)).abs())));
    only_doubt(&scratch, "mirrored.csv", &["mirrored", "62 − x"]);
}

#[test]
fn a_delay_common_to_a_ring_is_no_typing_error() {
    only_doubt(&faults(), "ring-with-delay.sgt", &["delay common to all"]);
}

#[test]
fn reflections_are_not_blamed_on_the_trigger() {
    let scratch = faults();
    only_doubt(&scratch, "reflections-only.csv", &["hyperbola", "picks.reflections"]);
    scratch.write("late.csv", line(|_, _, offset| two_layers(offset) + 0.02));
    only_doubt(&scratch, "late.csv", &["trigger delay on every shot"]);
}

#[test]
fn depths_read_as_elevations_get_the_hint() {
    let scratch = faults();
    assert_warns(&scratch.json("check positive-depths.sgt"), &["picks.vertical=depth"]);
    assert_eq!(scratch.json("check positive-depths.sgt --set picks.vertical=depth")["warnings"], serde_json::json!([]));
    let crosshole = |top: i32| {
        let row = |pick: i32| {
            format!(
                "0,{},20,{},{}\n",
                top + pick / 10,
                top + pick % 10,
                f64::from(pick / 10 - pick % 10).hypot(20.0) / 2e3
            )
        };
        scratch.write("holes.csv", "sx,sz,rx,rz,t\n".to_owned() + &(0..100).map(row).collect::<String>());
        scratch.json("check holes.csv")["warnings"].to_string().contains("picks.vertical")
    };
    assert_eq!([1, 400, -12].map(crosshole), [true, false, false]);
}

#[test]
fn cells_faster_than_rock_are_pointed_out() {
    let head_wave = |offset: f64| offset / 8500.0 + 12.0 * (600_f64.powi(-2) - 8500_f64.powi(-2)).sqrt();
    let scratch =
        Scratch::with("fast.csv", line(|pick, _, offset| (offset / 600.0).min(head_wave(offset)) + 1e-4 * noise(pick)));
    assert_warns(&scratch.invert("fast.csv", "out"), &["faster than any rock"]);
    assert_eq!(layered_line().invert("line.csv", "out")["warnings"], serde_json::json!([]));
}

#[test]
fn the_fringe_of_a_fresnel_zone_is_not_investigated() {
    let scratch = layered_line();
    scratch.write("model.txt", model_table(|depth| if depth < 6.0 { 600.0 } else { 2400.0 }));
    let depth = |keys: &str| {
        number(
            &scratch.json(&format!("coverage model.txt line.csv --out out --set output.report=false {keys}"))["depth_of_investigation"],
        )
    };
    // The head waves run 6 m down, and at 150 Hz the longest have a zone of radius ½√(λL) = 16 m.
    let (thin, zones) = (depth(""), depth("--set rays.frequency=150"));
    assert!(thin <= 7.0 && zones > thin && zones < 6.0 + 0.6 * 16.0, "{thin} and {zones}");
    let stored = &scratch.json("compare out out --out compared --set output.report=false")["runs"][0];
    assert_eq!(number(&stored["depth_of_investigation"]), zones);
}

#[test]
fn a_common_delay_is_suggested_and_taken_off_picks_and_records() {
    let scratch = examples();
    scratch.write("late.csv", line(|_, _, offset| two_layers(offset) + 0.02));
    only_doubt(&scratch, "late.csv", &["--set picks.delay=0.02"]);
    only_doubt(&scratch, "late.csv --set picks.delay=0.005", &["15 ms", "--set picks.delay=0.02"]);
    let picks = scratch.picks("late.csv --set picks.delay=0.02");
    let offsets = picks["source_x"].iter().zip(&picks["receiver_x"]).map(|(from, to)| (from - to).abs());
    offsets.zip(&picks["time"]).for_each(|(offset, &time)| assert_near(time, two_layers(offset), 1e-9));

    let [plain, early] = ["", "--set picks.delay=0.001"].map(|key| scratch.picks(&format!("configs/shots {key}")));
    assert_near(mean(plain["time"].clone()) - mean(early["time"].clone()), 0.001, 0.1);
}

#[test]
fn a_time_that_many_picks_share_is_named_unless_rounding_explains_it() {
    let noisy = |pick: usize, offset: f64| two_layers(offset) + 0.0002 * noise(pick);
    let scratch =
        Scratch::with("default.csv", line(|pick, _, offset| if offset < 4.0 { 0.01 } else { noisy(pick, offset) }));
    only_doubt(&scratch, "default.csv", &["32 picks have exactly the same time, 10 ms", "from 1 m to 3 m"]);
    scratch.write("cut.csv", line(|pick, _, offset| noisy(pick, offset).min(0.04)));
    only_doubt(&scratch, "cut.csv", &["same time, 40 ms", "end of the record"]);
    for (scatter, step) in [(0.0, 1e-6), (0.0, 0.001), (0.0002, 0.000_25), (0.0002, 0.001), (0.0, 0.004)] {
        let rounded = |pick, _, offset| ((two_layers(offset) + scatter * noise(pick)) / step).ceil() * step;
        scratch.write("rounded.csv", line(rounded));
        assert!(!scratch.json("check rounded.csv").to_string().contains("same time"), "{scatter} {step}");
    }
}

#[test]
fn a_mislabelled_shot_is_named_with_the_place_that_its_times_show() {
    let scratch = Scratch::new();
    for (label, truth, words) in [(31.0, 20.0, ["x = 31 m", "at x = 20 m"]), (7.0, 14.0, ["x = 7 m", "at x = 14 m"])] {
        let time = |pick: usize, shot: f64, _| {
            let from = if shot == label { truth + 0.4 } else { shot };
            two_layers((from - 2.0 * (pick % 32) as f64).abs()) + 0.0002 * noise(pick)
        };
        scratch.write("line.csv", line(time));
        only_doubt(&scratch, "line.csv", &["mislabelled", words[0], words[1], &format!("skip_shots=[{label}]")]);
    }
}

#[test]
fn positions_that_count_like_numbers_are_questioned_until_their_unit_is_given() {
    let row = |pick: usize| {
        let (shot, channel) = (pick / 24, pick % 24);
        format!("{} {} {}\n", shot + 1, channel + 1, two_layers(2.0 * (channel as f64 - shot as f64).abs()))
    };
    let scratch = Scratch::with("numbers.txt", (0..24 * 24).map(row).collect::<String>());
    only_doubt(&scratch, "numbers.txt", &["sources and receivers count 1, 2, 3", "read as metres", "picks.stations"]);
    assert!(!scratch.json("check numbers.txt --set picks.length_unit=m").to_string().contains("count 1, 2, 3"));
}

#[test]
fn a_waveform_in_another_format_is_called_by_its_name() {
    let padded = |start: &[u8]| [start, &[0; 4000]].concat();
    let sac = |version: [u8; 4]| padded(&[&[1; 304][..], &version, &[1; 132], b"-12345  "].concat());
    let files = [
        ("SAC", sac(6_u32.to_le_bytes())),
        ("SAC", sac(7_u32.to_be_bytes())),
        ("miniSEED", padded(b"000001D NODE1  DPZXX")),
        ("miniSEED", padded(b"MS\x03")),
        ("SEG-D", padded(b"\x00\x12\x80\x58")),
        ("WAV", padded(b"RIFF\x24\x08\0\0WAVEfmt ")),
        ("GSE2", b"WID2 2026/12/24 10:00:00.000 NODE1 DPZ CM6\n".to_vec()),
    ];
    let scratch = examples();
    for (format, bytes) in files {
        scratch.write("nodes/1", &bytes);
        for command in ["run nodes/1", "run nodes", "pick nodes/1", "pick configs/shots nodes/1"] {
            scratch.refuses(command, &["nodes/1", format, "convert it to SEG-2"]);
        }
    }
    scratch.copy(scratch.path("configs/shots/1.sg2").to_str().unwrap(), "nodes/2");
    assert_warns(&scratch.json("pick nodes"), &["nodes/1", "GSE2"]);
}
