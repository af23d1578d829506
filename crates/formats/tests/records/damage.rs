//! Cut and damaged records give errors, and other files are not taken for records.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use seistomo_formats::records::is_record;

use crate::build::*;

const SAMPLES: [f32; 40] = [0.1; 40];

/// Records of three traces, with the least of each that shows what it is.
fn records(order: Order) -> [(Vec<u8>, usize); 5] {
    let seg2 = order.seg2_trace(&["DELAY -0.01", "RECEIVER_LOCATION 1 2 3"], 4, 40, &order.floats(&SAMPLES));
    let packed = order.seg2_trace(&[], 3, 8, &[1; 20]);
    let trace = order.trace(&[], 40, &order.floats(&SAMPLES));
    let extended = order.trace(&[], 40, &[vec![0; 240], order.floats(&SAMPLES)].concat());
    let mut blank = order.segy(&[(3221, 2, 40)], &[trace.repeat(3)]);
    blank[..3200].fill(0);
    [
        (order.seg2(&["UNITS METERS"], &[seg2.clone(), packed, seg2]), 4),
        (order.segy(&[(3221, 2, 40)], &[trace.repeat(3)]), 81),
        (order.segy(&[(3501, 1, 2), (3507, 4, 1), (3513, 8, 3)], &[extended.repeat(3)]), 81),
        (blank, 3226),
        (trace.repeat(3), 118),
    ]
}

fn is_recognised(bytes: &[u8]) -> bool {
    is_record(saved(bytes).path()).unwrap()
}

#[test]
fn a_cut_record_is_still_a_record_and_its_error_names_the_trace() {
    for (record, least) in ORDERS.into_iter().flat_map(records) {
        // No cut of these falls between two traces, where SEG-Y and SU could end.
        for length in (least..record.len()).step_by(7).filter(|length| (record.len() - length) % 400 != 0) {
            assert!(is_recognised(&record[..length]), "{length} of {}", record.len());
            let error = read(&record[..length]).unwrap_err();
            assert!(error.message.contains("trace ") && error.help.contains("copy"), "{error}");
        }
        assert!(read(&record[..record.len() - 1]).unwrap_err().message.starts_with("trace 3 is cut short"));
    }
}

#[test]
fn damage_is_named() {
    let [seg2, segy, _, blank, su] = records(Order::Little).map(|(bytes, _)| bytes);
    let cases: [(&[u8], usize, &[u8], &str); 8] = [
        (&seg2, 0, &[0, 0], "lost its first bytes"),
        (&seg2, 6, &[255, 255], "impossible count"),
        (&seg2, 36, &seg2[32..36], "trace 1 is damaged: it overlaps trace 2"),
        (&seg2, usize::from(seg2[32]) + 8, &[255; 4], "trace 1 is cut short"),
        (&segy, 3224, &[99, 99], "no known sample format"),
        (&blank, 3224, &[99, 99], "no known sample format"),
        (&segy, 4000, &[0; 800], "trace 2 is damaged"),
        (&su, 644, &f32::NAN.to_le_bytes(), "trace 2 is damaged: sample 2 is not a finite number"),
    ];
    for (record, offset, bytes, expected) in cases {
        let mut damaged = record.to_vec();
        damaged[offset..][..bytes.len()].copy_from_slice(bytes);
        let error = read(&damaged).unwrap_err();
        assert!(error.message.contains(expected), "{error}");
    }
}

#[test]
fn other_files_are_not_records() {
    let folder = tempfile::tempdir().unwrap();
    let result = folder.path().join("result.h5");
    hdf5::File::create(&result).unwrap().new_dataset_builder().with_data(&[1_i16; 4000]).create("ones").unwrap();
    let table = "U:\\line 1\n".to_owned() + &"1\t\t\n\n".repeat(2000);
    let wide = |shift: usize| table[shift..].encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let bitmap = [&b"BM"[..], &5000_u32.to_le_bytes(), &[0; 4], &[1, 0].repeat(2495)].concat();
    let mut files = vec![Vec::new(), vec![0; 9000], vec![255; 9000], bitmap, table.clone().into_bytes()];
    files.extend((0..5).map(wide));
    files.push(format!("{:79}\n", "C 1 CLIENT").repeat(60).into_bytes());
    files.push([&b"%PDF-1.4"[..], &[0, 1].repeat(3000)].concat());
    files.push(include_bytes!("../survey.xlsx").to_vec());
    files.push(std::fs::read(result).unwrap());
    for (index, file) in files.iter().enumerate() {
        assert!(!is_recognised(file), "{index}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_record_gives_finite_numbers_that_its_file_holds_or_a_remedy(
        (sample, is_big, cut) in (any::<Index>(), any::<bool>(), prop::option::weighted(0.2, any::<Index>())),
        edits in prop::collection::vec((any::<Index>(), prop_oneof![Just(0), Just(255), 0..17_u8, any::<u8>()], 1..9_usize), 1..6),
    ) {
        let mut bytes = sample.get(&records(ORDERS[usize::from(is_big)])).0.clone();
        // SEG-Y's text header is most of the file, and means nothing.
        let start = if bytes.len() > 3600 { 3200 } else { 0 };
        for (place, value, length) in edits {
            let first = start + place.index(bytes.len() - start);
            bytes[first..].iter_mut().take(length).for_each(|byte| *byte = value);
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        match read(&bytes) {
            Ok((record, samples)) => {
                prop_assert!(samples.concat().len() <= bytes.len() && samples.concat().iter().all(|sample| sample.is_finite()));
                for trace in record.traces {
                    let positions = trace.source.into_iter().chain(trace.receiver).flatten();
                    prop_assert!(trace.interval > 0.0 && positions.chain([trace.start_time, trace.interval]).all(f64::is_finite));
                }
            }
            Err(error) => prop_assert!(!error.help.is_empty()),
        }
    }

    #[test]
    fn text_and_noise_are_not_records(text in "\\PC{1,40}[\n\t]", noise in prop::collection::vec(any::<u8>(), 0..400)) {
        prop_assert!(!is_recognised(text.repeat(200).as_bytes()) && !is_recognised(&noise.repeat(12)));
    }
}
