//! The tables that go with records, and their folders.

use seistomo_formats::records::*;
use seistomo_formats::{Checksum, Format, LengthUnit, PickFile, ReadOptions};
use seistomo_model::Point;

use crate::build::{Order, saved};

#[test]
fn the_table_of_picks_is_a_pick_file_and_keeps_a_persons_picks() {
    let pick = |file: &str, trace: usize, time: Option<f64>, origin: Origin| TracePick {
        file: file.into(),
        trace,
        source: Point::new(-2.5, 1.0),
        receiver: Point::new(trace as f64, 0.5),
        time,
        error: time.map(|_| 0.001),
        valid: time.is_some(),
        origin,
    };
    let text = picks_csv(&[
        pick("1.dat", 1, None, Origin::Automatic),
        pick("1.dat", 2, Some(0.0125), Origin::Automatic),
        pick("a, \"b\".dat", 3, Some(0.02), Origin::Person),
        pick("#4.dat", 4, None, Origin::Person),
    ]);
    assert!(text.starts_with(
        "file,trace,source_x,source_z,receiver_x,receiver_z,time,error,valid,origin\n\
         1.dat,1,-2.5,1,1,0.5,,,0,automatic\n1.dat,2,-2.5,1,2,0.5,0.0125,0.001,1,automatic\n"
    ));
    let file = saved(text);
    let read = PickFile::read(file.path(), &ReadOptions::default()).unwrap();
    let rows: Vec<_> = read.picks.iter().map(|row| (row.receiver[0], row.time, row.invalid)).collect();
    assert_eq!(read.format, Format::Table);
    assert_eq!(rows, [(1.0, None, true), (2.0, Some(0.0125), false), (3.0, Some(0.02), false), (4.0, None, true)]);
    let personal = read_personal(file.path()).unwrap();
    let rows: Vec<_> = personal.iter().map(|pick| (pick.file.as_str(), pick.trace, pick.time, pick.line)).collect();
    assert_eq!(rows, [("a, \"b\".dat", 3, Some(0.02), 4), ("#4.dat", 4, None, 5)]);
}

#[test]
fn personal_picks_survive_a_spreadsheet() {
    let read = |text: &str| read_personal(saved(text).path());
    let picks =
        read("\u{feff}Origin;Note;Time (ms);Trace;File\r\nPerson;weak;12,5;3;1.dat\r\nautomatic;;1;4;1.dat\r\n");
    let expected =
        PersonalPick { file: "1.dat".into(), trace: 3, time: Some(0.0125), error: None, valid: true, line: 2 };
    assert_eq!(picks.unwrap(), [expected]);
    assert_eq!(read("file,trace,time\n1.dat,1,0.1\n").unwrap(), []);
    for row in ["1.dat,2,0.1,me", "1.dat,0,0.1,person", "1.dat,1,0.2,person", "1.dat,2,soon,person"] {
        let error = read(&format!("file,trace,time,origin\n1.dat,1,0.1,person\n{row}\n")).unwrap_err();
        assert_eq!(error.line, Some(3), "{error}");
    }
}

#[test]
fn a_geometry_table_has_units_gaps_and_no_silent_columns() {
    let read = |text: &str| GeometryTable::read(saved(text).path(), LengthUnit::Ft);
    let table = read("file,source_x,spacing (cm),start_time_ms,sorce_z\na.dat,10,-50,-20,1\nb.dat,,,,\n").unwrap();
    let rows: Vec<_> = table.rows.iter().map(|row| (row.source.x, row.spacing, row.start_time)).collect();
    assert_eq!(rows, [(Some(3.048), Some(-0.5), Some(-0.02)), (None, None, None)]);
    assert!(table.warnings[0].message.contains("sorce_z"));
    assert_eq!(read("file,source_x\n1.dat,5\n2.dat,6\n").unwrap().rows.len(), 2);
    for faulty in ["file,receiver_x\na,1\n", "file,spacing\na,0\n", "file,source_x,shot_x\na,1,2\n", "x,z\n1,2\n"] {
        assert!(read(faulty).is_err(), "{faulty}");
    }
}

#[test]
fn a_folder_lists_its_records_in_natural_order_and_its_checksum_follows_them() {
    let folder = tempfile::tempdir().unwrap();
    let record = Order::Big.trace(&[], 1, &[0; 4]);
    let add = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        Checksum::read(folder.path()).unwrap()
    };
    let first = add("10.dat", &record);
    assert_eq!(add("notes.dat", b"windy"), first);
    assert_ne!(add("2.txt", &record), first);
    assert_eq!(Listing::read(folder.path()).unwrap().records, ["2.txt", "10.dat"].map(|name| folder.path().join(name)));
}

#[test]
fn a_streamed_checksum_is_sha_256() {
    // The third example of FIPS 180-2.
    let checksum = Checksum::read(saved("a".repeat(1_000_000)).path()).unwrap();
    assert_eq!(checksum.sha256, "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0");
}
