use seistomo_formats::records::{Component, Record, TraceKind, TraceToWrite, write_seg2};

use crate::build::*;

fn with_strings(file: &[&str], trace: &[&str]) -> Record {
    read(&Order::Little.seg2(file, &[Order::Little.seg2_trace(trace, 1, 1, &[0, 0])])).unwrap().0
}

#[test]
fn every_sample_format_is_read_in_both_orders() {
    for order in ORDERS {
        let doubles = [1.5_f64, -2e-9].map(|value| value.to_bits().cast_signed());
        // Exponents 0, 1, 4 and 15; −3 in one's complement; then a group of which one sample counts.
        let packed = order.numbers(2, &[0xf410, 5, !3, 32_767, !1, 0x0002, 7, 0, 0, 0]);
        let cases: [(i64, Vec<u8>, &[f32]); 5] = [
            (1, order.numbers(2, &[-32_768, 258]), &[-32_768.0, 258.0]),
            (2, order.numbers(4, &[-70_000, 1 << 30]), &[-70_000.0, 1_073_741_824.0]),
            (3, packed, &[5.0, -6.0, 524_272.0, -32_768.0, 28.0]),
            (4, order.floats(&[0.1, -3e20]), &[0.1, -3e20]),
            (5, order.numbers(8, &doubles), &[1.5, -2e-9]),
        ];
        for (code, bytes, expected) in cases {
            let file = order.seg2(&[], &[order.seg2_trace(&[], code, expected.len() as i64, &bytes)]);
            assert_eq!(read(&file).unwrap().1, [expected], "{code} {order:?}");
        }
    }
}

#[test]
fn the_sign_of_the_delay_depends_on_the_instrument() {
    for (instrument, delay, start) in [
        ("INSTRUMENT SUMMIT X One", "DELAY 0.2", -0.2),
        ("INSTRUMENT DMT_SUMMIT", "DELAY -0.05", -0.05),
        ("INSTRUMENT GEOMETRICS", "DELAY -1.0E-002", -0.01),
        ("INSTRUMENT unheard of", "DELAY 0,2", 0.2),
    ] {
        assert_eq!(with_strings(&[instrument], &[delay]).traces[0].start_time, start, "{instrument}");
    }
}

#[test]
fn strings_give_positions_units_and_kinds() {
    let record = with_strings(&["UNITS FEET", "SOURCE_LOCATION 7"], &["RECEIVER_LOCATION 1 2.5 3", "TRACE_TYPE DEAD"]);
    let trace = record.traces[0];
    assert_eq!((trace.source, trace.receiver), (Some([7.0, 0.0, 0.0]), Some([1.0, 2.5, 3.0])));
    assert_eq!((record.metres_per_unit, trace.kind, trace.is_geographic), (Some(0.3048), TraceKind::Dead, false));
    assert_eq!(with_strings(&[], &["TRACE_TYPE UPHOLE"]).traces[0].kind, TraceKind::Auxiliary);
    assert!(with_strings(&["UNITS NONE"], &["RECEIVER_LOCATION 11.25 46.125 900"]).traces[0].is_geographic);
}

#[test]
fn the_datum_the_polarity_and_the_kind_of_receiver_are_read() {
    let strings = [
        "DATUM 100",
        "SOURCE_LOCATION 7",
        "RECEIVER_LOCATION 1 0 -2",
        "POLARITY -1",
        "RECEIVER SH_HORIZONTAL_GEOPHONE 1",
    ];
    let trace = with_strings(&[], &strings).traces[0];
    assert_eq!((trace.source, trace.receiver), (Some([7.0, 0.0, 0.0]), Some([1.0, 0.0, 98.0])));
    assert!(trace.is_inverted && trace.component == Component::Transverse);
}

#[test]
fn receivers_down_a_borehole_are_not_in_degrees() {
    let trace = |depth: u8| Order::Little.seg2_trace(&[&format!("RECEIVER_LOCATION 10 2.5 -{depth}")], 1, 1, &[0, 0]);
    let (record, _) = read(&Order::Little.seg2(&["UNITS NONE"], &[trace(1), trace(2), trace(3)])).unwrap();
    assert!(!record.traces[0].is_geographic);
}

#[test]
fn a_string_whose_length_counts_letters_hides_none_after_it() {
    let order = Order::Little;
    let mut file = order.seg2(&["CLIENT Müßig", "UNITS CENTIMETERS"], &[order.seg2_trace(&[], 1, 1, &[0, 0])]);
    file[36] -= 2;
    assert_eq!(read(&file).unwrap().0.metres_per_unit, Some(0.01));
}

#[test]
fn what_is_written_reads_back() {
    let trace = |receiver_x: f64| TraceToWrite {
        source_x: -2.5,
        receiver_x,
        start_time: -0.01,
        interval: 31.25e-6,
        samples: vec![0.5, receiver_x as f32],
    };
    let (record, samples) = read(&write_seg2(&[trace(1.0), trace(12.0)])).unwrap();
    let last = record.traces[1];
    assert_eq!(samples, [[0.5, 1.0], [0.5, 12.0]]);
    assert_eq!((last.source, last.receiver), (Some([-2.5, 0.0, 0.0]), Some([12.0, 0.0, 0.0])));
    assert_eq!((last.start_time, last.interval), (-0.01, 31.25e-6));
}
