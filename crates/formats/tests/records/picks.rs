//! The table of picks, and what people do to it.

use seistomo_formats::records::Standing::*;
use seistomo_formats::records::*;
use seistomo_formats::{Format, InputError, PickFile, ReadOptions};
use seistomo_model::Point;

use crate::build::saved;

const AS_WRITTEN: [Standing; 4] =
    [AsWritten(Origin::Automatic), AsWritten(Origin::Automatic), AsWritten(Origin::Person), AsWritten(Origin::Person)];

fn written() -> String {
    let pick = |file: &str, trace: usize, time: Option<f64>, origin: Origin| TracePick {
        file: file.into(),
        trace,
        digest: TraceDigest::default(),
        start_time: -0.01,
        source: Point::new(-2.5, 1.0),
        receiver: Point::new(trace as f64, 0.5),
        time,
        error: time.map(|_| 0.00041),
        valid: time.is_some(),
        origin,
        stack: None,
    };
    picks_csv(&[
        pick("1.dat", 1, None, Origin::Automatic),
        pick("=1.dat", 2, Some(0.012543), Origin::Automatic),
        pick("a, \"b\".dat", 3, Some(0.020117), Origin::Person),
        pick("#4.dat", 4, None, Origin::Person),
    ])
}

fn read(text: &str) -> Result<CorrectedTable, InputError> {
    CorrectedTable::read(saved(text).path()).map(Option::unwrap)
}

fn standings(text: &str) -> Vec<Standing> {
    let mut rows = read(text).unwrap().rows;
    rows.sort_by_key(|row| row.trace);
    rows.iter().map(|row| row.standing).collect()
}

#[test]
fn the_table_is_a_pick_file_and_reads_back() {
    assert!(written().starts_with(
        "file,trace,source_x,source_z,receiver_x,receiver_z,time,error,valid,origin,stamp\n\
         1.dat,1,-2.5,1,1,0.5,,,0,automatic,v2_0000000000000000_-0.01___0_0_a\n\
         ./=1.dat,2,-2.5,1,2,0.5,0.012543,0.00041,1,automatic,v2_0000000000000000_-0.01_0.012543_0.00041_1_0_a\n"
    ));
    let file = PickFile::read(saved(written()).path(), &ReadOptions::default()).unwrap();
    let rows: Vec<_> = file.picks.iter().map(|row| (row.time, row.invalid)).collect();
    assert_eq!(file.format, Format::Table);
    assert_eq!(rows, [(None, true), (Some(0.012543), false), (Some(0.020117), false), (None, true)]);
    let table = read(&written()).unwrap();
    let rows: Vec<_> = table.rows.iter().map(|row| (row.file.as_str(), row.line)).collect();
    assert_eq!(rows, [("1.dat", 2), ("=1.dat", 3), ("a, \"b\".dat", 4), ("#4.dat", 5)]);
    assert_eq!(standings(&written()), AS_WRITTEN);
}

#[test]
fn what_a_spreadsheet_does_to_the_whole_table_is_no_correction() {
    let text = written();
    let reversed: String = text.lines().rev().map(|line| format!("{line}\n")).collect();
    let rounded =
        text.replace(",0.012543,", ",0.013,").replace(",0.020117,", ",0.020,").replace(",0.00041,", ",0.000,");
    let forms = [
        reversed,
        format!("Line 3, 2026\n\n{text}checked on Monday\n"),
        text.replace("origin", "picked by").replace("stamp", "x"),
        text.replace(",origin", "").replace(",automatic", "").replace(",person", ""),
        rounded,
        text.replace(",0.012543,", ",1.25E-02,").replace(",0.020117,", ",2.01E-02,"),
    ];
    for form in forms {
        assert_eq!(standings(&form), AS_WRITTEN, "{form}");
    }
    assert!(read(&format!("Line 3\n{text}")).unwrap().has_additions);
}

#[test]
fn each_edit_of_a_row_shows() {
    let edits = [
        ("0.012543,0.00041,1,automatic", "0.012544,0.00041,1,automatic", 1, Typed, true),
        ("0.012543,0.00041,1,automatic", "0.01,0.00041,1,automatic", 1, Typed, true),
        ("0.012543,0.00041,1,automatic", "0.012543,0.002,1,automatic", 1, Typed, true),
        ("0.012543,0.00041,1,automatic", "0.012543,0.00041,0,automatic", 1, Typed, false),
        ("0.012543,0.00041,1,automatic", "0.012543,0.00041,1,person", 1, Corrected, true),
        ("1,0.5,,,0,automatic", "1,0.5,0.004001,,0,automatic", 0, Typed, true),
        ("0.020117,0.00041,1,person", "0.020117,0.00041,1,automatic", 2, HandedBack, true),
        ("0.020117,0.00041,1,person", ",,0,automatic", 2, HandedBack, false),
        ("0.020117,0.00041,1,person", "0.030001,0.00041,1,automatic", 2, Typed, true),
    ];
    for (from, to, row, standing, valid) in edits {
        let read = &read(&written().replace(from, to)).unwrap().rows[row];
        assert_eq!((read.standing, read.valid), (standing, valid), "{to}");
    }
}

#[test]
fn a_table_with_no_stamps_goes_by_its_origins() {
    let table =
        read("\u{feff}Origin;Note;Time (ms);Trace;File\r\nPerson;weak;12,5;3;1.dat\r\nautomatic;;1;4;1.dat\r\n")
            .unwrap();
    let rows: Vec<_> = table.rows.iter().map(|row| (row.trace, row.time, row.valid, row.standing)).collect();
    assert_eq!(rows, [(3, Some(0.0125), true, Corrected), (4, Some(0.001), true, HandedBack)]);
    assert_eq!(standings("file,trace,time\n1.dat,1,0.1\n"), [Unmarked]);
    for row in ["1.dat,2,0.1,me", "1.dat,2,0.1,", "1.dat,0,0.1,person", "1.dat,1,0.2,person", "1.dat,2,soon,person"] {
        let error = read(&format!("file,trace,time,origin\n1.dat,1,0.1,person\n{row}\n")).unwrap_err();
        assert_eq!(error.line, Some(3), "{error}");
    }
}
