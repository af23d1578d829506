use seistomo_formats::records::{Component, Subject, Trace, TraceKind};

use crate::build::*;

const REVISION_1: Field = (3501, 1, 1);
const REVISION_2: Field = (3501, 1, 2);

fn plain(order: Order, samples: &[f32]) -> Vec<u8> {
    order.trace(&[], samples.len() as i64, &order.floats(samples))
}

fn with_fields(file: &[Field], trace: &[Field]) -> Trace {
    read(&Order::Big.segy(file, &[Order::Big.trace(trace, 1, &[0; 4])])).unwrap().0.traces[0]
}

fn text(start: &str) -> Vec<u8> {
    format!("{start:3200}").into_bytes()
}

#[test]
fn every_sample_format_is_read_in_both_orders() {
    let bits = |value: f64| value.to_bits().cast_signed();
    let cases: [(i64, usize, [i64; 2], [f32; 2]); 14] = [
        // −0x76.A, and 0x0.4 / 16.
        (1, 4, [0xc276_a000, 0x3f40_0000], [-118.625, 0.015_625]),
        (2, 4, [-70_000, 3], [-70_000.0, 3.0]),
        (3, 2, [-300, 3], [-300.0, 3.0]),
        (4, 4, [0x0002_8006, 0x0000_0100], [-1.5, 256.0]),
        (5, 4, [0xbfc0_0000, 0x4000_0000], [-1.5, 2.0]),
        (6, 8, [bits(-1.5), bits(1e-3)], [-1.5, 1e-3]),
        (7, 3, [-70_000, 3], [-70_000.0, 3.0]),
        (8, 1, [-128, 127], [-128.0, 127.0]),
        (9, 8, [-(1 << 40), 3], [-(2_f32.powi(40)), 3.0]),
        (10, 4, [1 << 31, 3], [2_f32.powi(31), 3.0]),
        (11, 2, [65_535, 3], [65_535.0, 3.0]),
        (12, 8, [i64::MIN, 3], [2_f32.powi(63), 3.0]),
        (15, 3, [1 << 23, 3], [2_f32.powi(23), 3.0]),
        (16, 1, [255, 3], [255.0, 3.0]),
    ];
    for order in ORDERS {
        for (code, width, stored, expected) in cases {
            let trace = order.trace(&[], 2, &order.numbers(width, &stored));
            let file = order.segy(&[(3225, 2, code)], &[trace.clone(), trace]);
            assert_eq!(read(&file).unwrap().1, [expected; 2], "{code} {order:?}");
        }
    }
}

#[test]
fn su_is_read_in_both_orders_even_if_its_count_is_the_same_in_both() {
    for order in ORDERS {
        for (count, traces) in [(257, 1), (257, 3), (2048, 1), (8, 31)] {
            let samples = vec![0.25; count];
            assert_eq!(read(&plain(order, &samples).repeat(traces)).unwrap().1, vec![samples; traces]);
        }
    }
}

#[test]
fn scalars_and_units_are_applied() {
    let lengths = [(69, 2, 10), (71, 2, -100), (73, 4, -250), (81, 4, 1234), (85, 4, 50), (41, 4, 3), (49, 4, 1)];
    let trace = with_fields(&[], &lengths);
    assert_eq!((trace.source, trace.receiver), (Some([-2.5, 0.0, 0.0]), Some([12.34, 0.5, 30.0])));
    assert_eq!(trace.depths, [10.0, 0.0]);
    for (units, scalar, stored) in [(2, 0, -37_800), (3, -10, -105), (4, 1, -103_000)] {
        let trace = with_fields(&[], &[(89, 2, units), (71, 2, scalar), (81, 4, stored)]);
        assert_eq!((trace.is_geographic, trace.receiver), (true, Some([-10.5, 0.0, 0.0])));
    }
    assert_eq!([2, 4].map(|code| with_fields(&[], &[(29, 2, code)]).kind), [TraceKind::Dead, TraceKind::Auxiliary]);
    let in_feet = Order::Big.segy(&[(3255, 2, 2)], &[plain(Order::Big, &[0.0])]);
    assert_eq!(read(&in_feet).unwrap().0.metres_per_unit, Some(0.3048));
}

#[test]
fn text_before_and_after_the_traces_is_passed_over() {
    for order in ORDERS {
        let trace = || plain(order, &[1.0, 2.0]);
        let (words, end) = (text("((SEG: Location Data ver 1.0))"), text("((SEG: EndText))"));
        let files = [
            order.segy(&[REVISION_1, (3505, 2, 2)], &[words.clone(), words.clone(), trace()]),
            order.segy(&[REVISION_1, (3505, 2, -1)], &[words.clone(), end.clone(), trace()]),
            order.segy(&[(3221, 2, 2), (3505, 2, 1)], &[words.clone(), trace()]),
            order.segy(&[(3221, 2, 2), (3505, 2, 77)], &[trace()]),
            order.segy(&[REVISION_2, (3521, 8, 3610)], &[vec![9; 10], trace()]),
            order.segy(&[REVISION_2, (3529, 4, 2)], &[trace(), words.clone(), end.clone()]),
            order.segy(&[REVISION_2, (3529, 4, -1)], &[trace(), words, end]),
            order.segy(&[REVISION_2, (3529, 4, -1), (3513, 8, 1)], &[trace(), text("")]),
        ];
        for (index, file) in files.iter().enumerate() {
            assert_eq!(read(file).unwrap().1, [[1.0, 2.0]], "{index}");
        }
    }
}

#[test]
fn revision_2_has_long_traces_fine_intervals_and_more_headers() {
    for order in ORDERS {
        let long = order.trace(&[(117, 2, 31)], 70_000 % 65_536, &order.floats(&vec![1.0; 70_000]));
        let (record, samples) =
            read(&order.segy(&[REVISION_2, (3269, 4, 70_000), double(3273, 31.25)], &[long])).unwrap();
        assert_eq!((samples[0].len(), record.traces[0].interval), (70_000, 31.25e-6));

        let extension = order.header(240, &[(137, 4, 1), double(145, 62.5), (157, 2, 1), double(113, 0.125)]);
        let first = order.trace(&[(81, 4, 9)], 0, &[extension, order.floats(&[3.0])].concat());
        let second = order.trace(&[(81, 4, 9)], 2, &[vec![0; 480], order.floats(&[4.0, 5.0])].concat());
        for count in [&[(3507, 4, 2)][..], &[(3502, 1, 1), (3507, 2, 2), (3509, 2, 7)]] {
            let file = order.segy(&[&[REVISION_2], count].concat(), &[first.clone(), second.clone()]);
            let (record, samples) = read(&file).unwrap();
            assert_eq!(samples, [vec![3.0], vec![4.0, 5.0]]);
            let read = [0, 1].map(|index| (record.traces[index].interval, record.traces[index].receiver.unwrap()[0]));
            assert_eq!(read, [(62.5e-6, 0.125), (0.001, 9.0)]);
        }
    }
}

#[test]
fn the_count_of_samples_that_fits_the_file_is_believed() {
    let order = Order::Big;
    for (in_file, in_trace, is_fixed) in [(3, 0, 0), (3, 50, 0), (50, 3, 0), (50, 3, 1), (0, 3, 1)] {
        let trace = order.trace(&[], in_trace, &order.floats(&[1.0, 2.0, 3.0]));
        let file = order.segy(&[REVISION_1, (3221, 2, in_file), (3503, 2, is_fixed)], &[trace.clone(), trace]);
        assert_eq!(read(&file).unwrap().1, [[1.0, 2.0, 3.0]; 2]);
    }
    let (record, _) = read(&order.segy(&[(3217, 2, 250)], &[plain(order, &[1.0])])).unwrap();
    assert_eq!((record.traces[0].interval, record.queries.len()), (0.001, 1));
}

#[test]
fn the_start_time_follows_the_scalar_the_lags_and_the_statics_and_any_doubt_is_named() {
    let cases: [(&[Field], &[Field], f64, &str); 10] = [
        (&[REVISION_1], &[(109, 2, -125), (215, 2, -10)], -0.0125, ""),
        (&[], &[(109, 2, -125), (215, 2, -10)], -0.0125, "revision 0"),
        (&[REVISION_1], &[(109, 2, -10), (215, 2, 20)], -0.01, "scalar"),
        (&[], &[(109, 2, -10), (215, 2, 20)], -0.01, ""),
        (&[], &[(105, 2, 8), (107, 2, 2)], -0.01, "lag"),
        (&[], &[(105, 2, 10), (109, 2, -10)], -0.01, ""),
        (&[], &[(105, 2, 5), (109, 2, -10)], -0.01, "lag"),
        (&[], &[(103, 2, 4), (109, 2, -10)], -0.014, "static"),
        (&[], &[(103, 2, -4)], 0.004, "static"),
        (&[], &[(103, 2, -24_954), (107, 2, -22_950)], 0.0, ""),
    ];
    for (file, fields, start, named) in cases {
        let (record, _) = read(&Order::Big.segy(file, &[Order::Big.trace(fields, 50, &[0; 200])])).unwrap();
        assert_eq!((record.traces[0].start_time, record.queries.len()), (start, named.len().min(1)), "{fields:?}");
        for query in record.queries {
            assert!(query.subject == Subject::StartTime && query.notice.message.contains(named), "{query:?}");
        }
    }
}

#[test]
fn an_illegal_scalar_and_a_rounded_interval_are_named() {
    let subjects = |fields: &[Field]| {
        let (record, _) = read(&Order::Big.trace(fields, 1, &[0; 4])).unwrap();
        record.queries.iter().map(|query| query.subject).collect::<Vec<_>>()
    };
    assert_eq!(subjects(&[(71, 2, -3), (81, 4, 2000)]), [Subject::Positions]);
    assert_eq!(subjects(&[(117, 2, 31)]), [Subject::Interval]);
    assert_eq!(subjects(&[(71, 2, 82), (117, 2, 125)]), []);
}

#[test]
fn components_source_points_and_water_depths_are_read() {
    let trace = with_fields(&[], &[(29, 2, 13), (17, 4, 7), (69, 2, -10), (61, 4, 105), (65, 4, 98)]);
    assert_eq!((trace.component, trace.field_record, trace.water_depths), (Component::Transverse, 7, [10.5, 9.8]));
}

#[test]
fn the_layouts_of_other_programs_are_read() {
    let samples: Vec<f32> = (0..100_u8).map(|index| 1e-4 * (f32::from(index) / 5.0).sin()).collect();
    for order in ORDERS {
        let trace = order.trace(&[(1, 4, 1)], 100, &order.floats(&samples));
        let uncounted = order.trace(&[(117, 2, 0)], 0, &order.floats(&samples));
        let extended = order.trace(&[], 100, &[vec![0; 240], order.floats(&samples)].concat());
        let label = format!("{:128}", "   1SY1.0RECORDB1").into_bytes();
        let files = [
            order.segy(&[(3225, 2, 1)], std::slice::from_ref(&trace)),
            order.segy(&[], &[trace.clone(), vec![0; 112]]),
            order.segy(&[], &[trace.clone(), vec![0; 368]]),
            [label, order.segy(&[], &[trace])].concat(),
            order.segy(&[(3221, 2, 100), (3505, 2, 1)], &[text("((OWN: notes))"), uncounted]),
            order.segy(&[REVISION_2, (3507, 2, 1)], &[extended]),
        ];
        for (index, file) in files.iter().enumerate() {
            assert_eq!(read(file).unwrap().1, std::slice::from_ref(&samples), "{index} {order:?}");
        }
        let fine = order.trace(&[(117, 2, 0), (181, 4, 5e-7_f32.to_bits().into())], 100, &order.floats(&samples));
        assert!((read(&fine).unwrap().0.traces[0].interval / 5e-7 - 1.0).abs() < 1e-12);
    }
}

#[test]
fn ibm_floats_that_are_not_normalised_stay_ibm_floats() {
    // Integers, as a fraction of 16⁶, in sign and magnitude.
    let counts: Vec<i64> = (0..100).map(|index| (9000.0 * (f64::from(index) / 5.0).sin()) as i64).collect();
    let words: Vec<i64> = counts.iter().map(|&count| i64::from(count < 0) << 31 | 0x46 << 24 | count.abs()).collect();
    let file = Order::Big.segy(&[(3225, 2, 1)], &[Order::Big.trace(&[], 100, &Order::Big.numbers(4, &words))]);
    assert_eq!(read(&file).unwrap().1[0], counts.iter().map(|&count| count as f32).collect::<Vec<_>>());
}
