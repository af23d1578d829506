//! Results and jobs that users have stored. The files in `tests/fixtures` must never change.

use crate::support::*;

fn fixture(version: &str) -> Scratch {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(repository(&format!("tests/fixtures/{version}"))).unwrap().map(Result::unwrap) {
        scratch.copy(entry.path().to_str().unwrap(), &format!("{version}/{}", entry.file_name().display()));
    }
    scratch
}

#[test]
fn a_version_1_result_still_predicts_exports_and_reports() {
    let scratch = fixture("v1");
    scratch.ok("forward v1/result.h5 v1/picks.csv --out again");
    for (now, then) in
        scratch.table("again/picks.csv")["predicted"].iter().zip(&scratch.table("v1/picks.csv")["predicted"])
    {
        assert_near(*now, *then, 2e-4);
    }
    scratch.ok("export v1");
    scratch.ok("report v1");
    assert!(scratch.read("v1/report.html").contains("48 used of 48"));
    // What version 1 did not store is worked out on opening it.
    scratch.ok("coverage v1 v1/picks.csv --out rays");
    assert!(number(&scratch.json("compare v1 rays")["pairs"][0]["overlap"]) > 0.98);
    assert!(scratch.read("v1/figures/directions.svg").contains("Angular spread"));
    assert!((12.0..24.0).contains(&number(&scratch.json("appraise v1 --members 0")["resolved_parameters"])));
}

#[test]
fn an_old_result_has_its_intervals_worked_out() {
    for version in ["v1", "v2"] {
        let scratch = fixture(version);
        scratch.ok(&format!("export {version} --profile 10"));
        let profile = scratch.table(&format!("{version}/export/profile_at_10.csv"));
        for (row, velocity) in profile["velocity"].iter().enumerate() {
            let (low, high) = (profile["velocity_low"][row], profile["velocity_high"][row]);
            assert!(low < high && (low..=high).contains(velocity), "{version}, row {row}");
        }
        // Both have even ground at the top, which their picks know to better than an eighth.
        assert!((1.05..1.25).contains(&(profile["velocity_high"][0] / profile["velocity_low"][0])), "{version}");
        scratch.ok(&format!("report {version}"));
        assert!(scratch.read(&format!("{version}/report.html")).contains("90 % interval"));
    }
}

#[test]
fn a_version_3_result_keeps_its_intervals_and_its_baseline() {
    let scratch = fixture("v3");
    let model = scratch.table("v3/model.csv");
    let x = model["x"][0];
    scratch.ok(&format!("export v3 --profile={x}"));
    let profile = scratch.table(&format!("v3/export/profile_at_{x}.csv"));
    assert_eq!(profile["velocity_high"], model["velocity_high"][..profile["z"].len()]);
    scratch.ok("report v3");
    assert!(scratch.read("v3/figures/change.svg").contains("includes no change"));
    // Without its baseline, the repeat would come to another section and say so.
    assert_eq!(scratch.json("appraise v3 --members 0")["warnings"], serde_json::json!([]));
}

#[test]
fn an_old_result_says_that_it_has_no_draws_and_still_gets_an_ensemble() {
    for version in ["v1", "v2", "v3"] {
        let scratch = fixture(version);
        scratch.refuses(&format!("export {version} --draws 5"), &["has no draws", "earlier release", "job.toml"]);
        let refusal = seistomo::Section::open(scratch.path(version)).unwrap().draws(5).unwrap_err();
        assert!(refusal.is_bad_input() && refusal.to_string().contains("has no draws"), "{refusal}");
        assert_eq!(scratch.json(&format!("appraise {version} --set output.report=true"))["members"], 200);
        assert!(scratch.read(&format!("{version}/report.html")).contains("This result has no draws"));
    }
}

#[test]
fn a_version_4_result_keeps_its_draws() {
    let scratch = fixture("v4");
    scratch.ok("export v4 --draws 3");
    let now = scratch.table("v4/export/draws.csv");
    for (name, then) in scratch.table("v4/draws.csv") {
        assert_eq!(now[&name].len(), then.len());
        now[&name].iter().zip(then).for_each(|(now, then)| assert_near(*now, then, 1e-10));
    }
    let section = seistomo::Section::open(scratch.path("v4")).unwrap();
    let again = seistomo::Section::from_bytes(&section.to_bytes().unwrap()).unwrap();
    for (now, then) in again.draws(200).unwrap().concat().into_iter().zip(section.draws(200).unwrap().concat()) {
        assert_near(now, then, 1e-15);
    }
    scratch.ok("report v4");
    assert!(scratch.read("v4/report.html").contains("200 such draws"));
}

#[test]
fn a_version_5_result_keeps_its_reflectors_its_anisotropy_and_its_s_waves() {
    let scratch = fixture("v5");
    let section = seistomo::Section::open(scratch.path("v5")).unwrap();
    section.write(scratch.path("again")).unwrap();
    for file in ["model.csv", "reflector.csv"] {
        let now = scratch.table(&format!("again/{file}"));
        for (name, then) in scratch.table(&format!("v5/{file}")) {
            assert_eq!(now[&name].len(), then.len());
            now[&name].iter().zip(then).for_each(|(now, then)| assert_near(*now, then, 1e-10));
        }
    }
    // Its picks are those of uniform ground that is 1.21 times as fast along the level as across it.
    assert_near(section.model().anisotropy().unwrap().0, 1.21, 0.005);
    assert!(number(&scratch.json("forward v5 again/picks.csv --out times")["rms"]) < 2e-5);
    scratch.ok("report v5");
    assert!(
        ["S waves", "Anisotropy"]
            .iter()
            .all(|name| scratch.read("v5/report.html").contains(&format!("<h2>{name}</h2>")))
    );
}

#[test]
fn draws_that_have_lost_their_seal_are_refused_or_read_right() {
    let scratch = fixture("v4");
    let mut whole = std::fs::read(scratch.path("v4/result.h5")).unwrap();
    whole.truncate(whole.windows(16).rposition(|window| window == b"\nseistomo-sha256").unwrap());
    let draws = |bytes: &[u8]| seistomo::Section::from_bytes(bytes).and_then(|section| section.draws(200));
    let expected = draws(&whole).unwrap();
    // The first key of a node of the draws' index ends in three zeros; then comes the address of its chunk.
    let node =
        (0..whole.len()).find(|&at| whole[at..].starts_with(b"TREE") && whole[at + 40..at + 64] == [0; 24]).unwrap();
    let chunk = usize::from_le_bytes(whole[node + 64..node + 72].try_into().unwrap());
    for place in (node..node + 72).chain(chunk..chunk + 32) {
        let mut damaged = whole.clone();
        damaged[place] = if whole[place] == 0 { 1 } else { 0 };
        match draws(&damaged) {
            Ok(found) => assert!(found == expected, "byte {place}"),
            Err(error) => assert!(error.to_string().contains("damaged"), "byte {place}: {error}"),
        }
    }
}

#[test]
fn a_version_2_result_keeps_its_water_its_reflector_and_its_appraisal() {
    let scratch = fixture("v2");
    scratch.ok("forward v2 v2/picks.csv --out again");
    let (now, then) = (scratch.table("again/picks.csv"), scratch.table("v2/picks.csv"));
    assert!(then["reflection"].contains(&1.0));
    now["predicted"].iter().zip(&then["predicted"]).for_each(|(now, then)| assert_near(*now, *then, 2e-4));
    scratch.ok("report v2");
    assert!(scratch.read("v2/report.html").contains("<h2>Appraisal</h2>"));
}

/// Asserts that the times of the table `now` are those of the stored one `then`, to this `share` of their errors.
#[track_caller]
fn assert_predicts_alike(now: &Columns, then: &Columns, share: f64) {
    assert_eq!(now["time"], then["time"]);
    for (pick, error) in then["error"].iter().enumerate() {
        assert!((now["predicted"][pick] - then["predicted"][pick]).abs() < share * error, "pick {pick}");
    }
}

#[test]
fn a_stored_checkpoint_is_resumed_to_the_stored_result() {
    let scratch = fixture("v2");
    let then = scratch.table("v2/picks.csv");
    let (code, _, errors) = scratch.call("run v2/job.toml --out v2 --set picks.file=v2/input.csv");
    assert!(code == 0 && errors.contains("going on from the checkpoint"), "{errors}");
    assert_predicts_alike(&scratch.table("v2/picks.csv"), &then, 0.1);
}

/// Runs the flexible `job` of the checkpoints into `out`, where the checkpoint of this `version` lies. Returns what it says.
fn resumed(scratch: &Scratch, job: &str, version: &str, out: &str) -> String {
    let checkpoint = repository(&format!("tests/fixtures/checkpoints/{version}.json"));
    scratch.copy(&checkpoint, &format!("{out}/seistomo-checkpoint.json"));
    let (code, _, errors) = scratch.call(&format!("run {job} --set output.report=false --out {out}"));
    assert_eq!(code, 0, "{errors}");
    errors
}

#[test]
fn a_flexible_checkpoint_of_version_2_is_resumed_to_the_stored_result() {
    let scratch = fixture("checkpoints");
    let said = resumed(&scratch, "checkpoints/v2.toml", "v2", "out");
    assert!(said.contains("going on from the checkpoint") && !said.contains("iteration 0:"), "{said}");
    assert_predicts_alike(&scratch.table("out/picks.csv"), &scratch.table("checkpoints/v2-picks.csv"), 0.1);
}

#[test]
fn a_flexible_checkpoint_of_version_1_leads_to_the_result_of_a_run_that_was_never_stopped() {
    let scratch = fixture("checkpoints");
    for job in ["checkpoints/v1.toml", "checkpoints/input.csv"] {
        assert!(resumed(&scratch, job, "v1", "out").contains("the iterations begin again"), "{job}");
        scratch.invert(job, "whole");
        assert!(scratch.read("out/model.csv") == scratch.read("whole/model.csv"), "{job}");
    }
}

#[test]
fn a_version_1_job_still_gives_its_result() {
    let scratch = fixture("v1");
    scratch.invert("v1/job.toml --set picks.file=v1/picks.csv", "out");
    assert_predicts_alike(&scratch.table("out/picks.csv"), &scratch.table("v1/picks.csv"), 0.3);
}

#[test]
fn every_version_opens_with_exactly_the_numbers_that_its_file_holds() {
    for file in ["v1/result.h5", "v2/result.h5", "v3/result.h5", "v3/coverage.h5", "v4/result.h5", "v5/result.h5"] {
        let path = repository(&format!("tests/fixtures/{file}"));
        let (section, raw) = (seistomo::Section::open(&path).unwrap(), hdf5::File::open(&path).unwrap());
        let (model, picks) = (section.model(), section.picks());
        let opened: [(&str, Vec<f64>); 8] = [
            ("velocity", model.velocities()),
            ("x_edge", model.x_edges().to_vec()),
            ("depth_edge", model.depth_edges().to_vec()),
            ("surface", model.surface().to_vec()),
            ("hits", section.cells().map(|cell| cell.hits.into()).collect()),
            ("source_x", picks.rows().iter().map(|pick| pick.source[0]).collect()),
            ("receiver_z", picks.rows().iter().map(|pick| pick.receiver[1]).collect()),
            ("predicted", section.predicted().iter().flatten().copied().collect()),
        ];
        for (name, values) in opened {
            let stored = raw.dataset(name).unwrap().read_raw::<f64>().unwrap();
            assert_eq!(values.len(), stored.len(), "{name} of {file}");
            values.iter().zip(stored).for_each(|(value, stored)| assert_near(*value, stored, 1e-15));
        }
    }
}

#[test]
fn the_result_holds_what_the_tables_hold() {
    let scratch = layered_line();
    scratch.invert("line.csv", "out");
    let file = hdf5::File::open(scratch.path("out/result.h5")).unwrap();
    assert_eq!(file.attr("format_version").unwrap().read_scalar::<i32>().unwrap(), 4);
    for (table, name) in [
        ("model", "velocity"),
        ("model", "z"),
        ("model", "velocity_low"),
        ("model", "velocity_high"),
        ("model", "ray_length"),
        ("picks", "predicted"),
        ("picks", "source_x"),
    ] {
        let (stored, written) =
            (file.dataset(name).unwrap().read_raw::<f64>().unwrap(), &scratch.table(&format!("out/{table}.csv"))[name]);
        assert_eq!(stored.len(), written.len());
        stored.iter().zip(written).for_each(|(stored, written)| assert_near(*written, *stored, 1e-10));
    }
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let scratch = fixture("v1");
    let file = hdf5::File::open_rw(scratch.path("v1/result.h5")).unwrap();
    file.attr("format_version").unwrap().write_scalar(&6).unwrap();
    file.close().unwrap();
    scratch.refuses("export v1", &["result.h5", "format version 6", "upgrade"]);
}

#[test]
fn a_damaged_result_is_refused_or_read_right() {
    let scratch = fixture("v1");
    let whole = std::fs::read(scratch.path("v1/result.h5")).unwrap();
    scratch.ok("export v1 --to xyz");
    let expected = scratch.read("v1/export/velocity.xyz");
    scratch.write("v1/result.h5", &whole[..whole.len() / 2]);
    scratch.refuses("export v1", &["result.h5", "damaged"]);
    for place in (0..whole.len()).step_by(whole.len() / 60) {
        let mut damaged = whole.clone();
        damaged[place] ^= 0x55;
        scratch.write("v1/result.h5", damaged);
        let (code, _, errors) = scratch.call("export v1 --to xyz");
        assert!(code == 0 || (code == 2 && errors.contains("damaged")), "byte {place}: {errors}");
        assert!(scratch.read("v1/export/velocity.xyz") == expected, "byte {place}");
    }
}

#[test]
fn no_byte_of_an_old_chunk_index_can_crash_or_mislead_the_reader() {
    let scratch = fixture("v2");
    let whole = std::fs::read(scratch.path("v2/result.h5")).unwrap();
    let export = || (scratch.call("export v2 --to xyz --spacing 2000"), scratch.read("v2/export/velocity.xyz"));
    let (_, expected) = export();
    let nodes: Vec<usize> = (0..whole.len()).filter(|&at| whole[at..].starts_with(b"TREE")).collect();
    // The level, the count, and the first chunk's size, offset and address in a vector and in a matrix.
    for place in
        nodes.iter().step_by(3).flat_map(|node| [5, 6, 24, 25, 32, 48, 49, 56, 57, 64].map(|offset| node + offset))
    {
        let mut damaged = whole.clone();
        damaged[place] = if whole[place] == 0 { 1 } else { 0 };
        scratch.write("v2/result.h5", damaged);
        let ((code, _, errors), found) = export();
        assert!(
            found == expected && (code == 0 || (code == 2 && errors.contains("damaged"))),
            "byte {place}: {errors}"
        );
    }
}

#[test]
fn any_damage_to_a_new_file_breaks_its_seal() {
    let scratch = layered_line();
    scratch.invert("line.csv", "out");
    let whole = std::fs::read(scratch.path("out/result.h5")).unwrap();
    for place in (0..whole.len() - 100).step_by(whole.len() / 20) {
        let mut damaged = whole.clone();
        damaged[place] ^= 1;
        scratch.write("out/result.h5", damaged);
        scratch.refuses("export out", &["result.h5", "checksum"]);
    }
}

#[test]
fn a_version_3_coverage_and_appraisal_still_open() {
    let scratch = fixture("v3");
    scratch.ok("report v3");
    assert!(scratch.read("v3/report.html").contains("<h2>Appraisal</h2>"));
    assert!(number(&scratch.json("compare v3/result.h5 v3/coverage.h5")["pairs"][0]["overlap"]) > 0.9);
}
