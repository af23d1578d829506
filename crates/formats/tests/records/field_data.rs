//! The records in the folder `SEISTOMO_DATA`. `scripts/test` runs this when that is set.

use std::path::Path;

use seistomo_formats::records::{Listing, Subject};

use crate::build::read;

#[test]
#[ignore = "needs the field files"]
fn every_instrument_gives_what_obspy_reads() {
    let folder = Path::new(&std::env::var_os("SEISTOMO_DATA").unwrap()).join("records/instruments");
    let expected: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("obspy.json")).unwrap()).unwrap();
    let listing = Listing::read(&folder).unwrap();
    assert_eq!(listing.records.len(), expected.as_object().unwrap().len());
    for path in listing.records {
        let name = path.file_name().unwrap().to_str().unwrap();
        let value = |key: &str| expected[name][key].as_f64().unwrap();
        let (record, samples) = read(&std::fs::read(&path).unwrap()).unwrap();
        assert_eq!(samples.len() as f64, value("traces"), "{name}");
        assert!(samples.iter().all(|trace| trace.len() as f64 == value("samples")), "{name}");
        assert!(record.traces.iter().all(|trace| trace.interval == value("interval")), "{name}");
        // ObsPy takes the IEEE samples of this one for IBM's, as its header says.
        let is_mislabelled = name.starts_with("obspy_00001034");
        let is_named = record.queries.iter().any(|query| query.subject == Subject::Encoding);
        assert_eq!(is_named, is_mislabelled, "{name}");
        let sum: f64 = samples.iter().flatten().map(|&sample| f64::from(sample.abs())).sum();
        // Integers over 2²⁴ are rounded to single precision.
        assert_eq!((sum / value("sum_of_absolute_samples") - 1.0).abs() < 1e-7, !is_mislabelled, "{name}: {sum}");
    }
}
