//! The geometry tables of records, and their folders.

use seistomo_formats::records::*;
use seistomo_formats::{Checksum, LengthUnit};

use crate::build::{Order, saved};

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
fn a_blank_is_named_in_a_column_that_is_mostly_filled() {
    let text = "file,source_x,start_time\n1.dat,5,\n2.dat,,-0.02\n3.dat,9,\n";
    let warnings = GeometryTable::read(saved(text).path(), LengthUnit::M).unwrap().warnings;
    assert!(warnings.len() == 1 && warnings[0].line == Some(3) && warnings[0].message.contains("source_x"));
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
