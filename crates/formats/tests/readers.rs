//! One small survey in every format, saved in every way, and damaged at random.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seistomo_formats::{Format, InputError, LengthUnit, PickFile, ReadOptions, Text, Vertical, read_topography, write};
use seistomo_model::{Picks, Point, Survey};

/// A shot at x = 1 m into geophones at 11 and 21 m, which hear it after 12.5 and 20 ms. Formats that
/// have elevations put the three at −2, −3 and −4 m, and those that have errors state 1 ms.
const SAMPLES: &[(Format, &str)] = &[
    (
        Format::Unified,
        "3 # points\n#x z\n21 -4\n1 -2\n11 -3\n2 # picks\n#G t S err and prose\n3 0.0125 2 0.001\n1 2.0e-002 2 0.001\n0\n",
    ),
    (
        Format::Table,
        "time_ms\tsource_x\tsource_z\treceiver_x\treceiver_z\terror_ms\n12.5\t1\t-2\t11\t-3\t1\n20\t1\t-2\t21\t-4\t1\n",
    ),
    (
        Format::Seisimager,
        "1996 0 3.000000\n0 1 10.000000\n1.000000 2 0.000000\n11.000000 12.500000 1\n21.000000 20.000000 1\n0 0\n0\n0 0\n",
    ),
    (Format::Tom, "12.50 0 1.00 0.00 -2.00 11.00 0.00 -3.00\n20.00 0 1.00 0.00 -2.00 21.00 0.00 -4.00\n"),
    (
        Format::Gremix,
        " DEMO m 2.000 0.000GREMIX1\n 0.000 0.000\n SHOT: 1 LOCATION: 1.00 ELEVATION: -2.00 DEPTH: 0.00\n POSITION TRAVEL TIME ELEVATION\n 11.0 12.5 -3.0\n 21.0 20.0 -4.0\n \n",
    ),
    (Format::Rayinvr, "0.001 1.000 0.000 0\n0.011 0.0125 0.001 1\n0.021 0.020 0.001 1\n0.000 0.000 0.000 -1\n"),
    (Format::Tomo2d, "1\ns 0.001 0.002 2\nr 0.011 0.003 0 0.0125 0.001\nr 0.021 0.004 0 0.020 0.001\n"),
    (Format::Eas, "demo\n6\nSx\nSy\nSz\nRx\nRy\nRz\n1 2 11 3 0.0125 0.001\n1 2 21 4 0.020 0.001\n"),
    (Format::Positions, "1 11 0.0125\n1 21 0.020\n"),
    (Format::Reflexw, "11 12.5 1 0 0 11 0\n21 20.0 1 0 0 21 0\n"),
    (Format::Sheet, "x (m);Shot at 1 m (ms)\n11;12.5\n21;20.0\n"),
    (Format::Gather, "1; shot\n11;0.0125\n21;0.020\n"),
];

fn parse(bytes: &[u8], format: Option<Format>) -> Result<PickFile, InputError> {
    PickFile::parse(&Text::from_bytes(Path::new("picks"), bytes)?, &ReadOptions { format, ..ReadOptions::default() })
}

#[track_caller]
fn assert_is_the_survey(file: &PickFile) {
    let flat = !file.has_elevations;
    let (metres, up) = (file.length_unit.metres(), if file.vertical == Vertical::Depth { -1.0 } else { 1.0 });
    assert_eq!(file.picks.len(), 2);
    for (pick, (x, z, time)) in file.picks.iter().zip([(11.0, -3.0, 0.0125), (21.0, -4.0, 0.02)]) {
        let seconds = |time: f64| time / file.time_unit.per_second();
        let found = [
            pick.source[0] * metres,
            up * pick.source[2] * metres,
            pick.receiver[0] * metres,
            up * pick.receiver[2] * metres,
            seconds(pick.time.unwrap()),
        ];
        let expected = if flat { [1.0, 0.0, x, 0.0, time] } else { [1.0, -2.0, x, z, time] };
        assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-12), "{file:?}");
        assert!(pick.error.is_none_or(|error| seconds(error) == 0.001));
    }
}

#[test]
fn every_format_is_recognised_however_it_was_saved() {
    for &(format, sample) in SAMPLES {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        let mut variants = vec![
            sample.into(),
            format!("\u{feff}{sample}").into(),
            utf16(&format!("\u{feff}{sample}"), u16::to_be_bytes),
            utf16(sample, u16::to_le_bytes),
            [b"# K\xf6nigssee\n", sample.as_bytes()].concat(),
        ];
        variants.extend(
            [
                sample.replace('\n', "\r\n"),
                sample.replace('\n', "\r"),
                sample.replace('\n', "\n\n"),
                sample.to_uppercase(),
                sample.replace('.', ","),
            ]
            .map(String::into_bytes),
        );
        variants.push(format!("{} # checked\n", sample.trim_end()).into());
        if format != Format::Gather {
            variants.push(format!("Survey of the north field\n{sample}").into());
        }
        for variant in variants {
            let file =
                parse(&variant, None).unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(&variant)));
            assert_eq!(file.format, format);
            assert_is_the_survey(&file);
        }
    }
}

#[test]
fn tables_take_any_separator_quotes_and_trailing_blanks() {
    let table = SAMPLES[1].1;
    let quoted: String = table.lines().map(|line| format!("\"{}\",\"a, b\"\n", line.replace('\t', "\",\""))).collect();
    let semicolons = table.replace('\t', ";").replace('.', ",").replace('\n', ";;\n;;;\n");
    for variant in [
        table.replace('\t', ","),
        table.replace('\t', "   "),
        table.replace('\t', " , "),
        quoted,
        semicolons,
        table.replace("_ms", "").replacen('\n', "\n(ms)\tm\tm\tm\tm\tms\n", 1),
        format!("# {table}"),
    ] {
        assert_is_the_survey(&parse(variant.as_bytes(), None).unwrap());
    }
}

#[test]
fn a_workbook_reads_as_its_sheet_with_rows_as_lines() {
    let file = parse(include_bytes!("survey.xlsx"), None).unwrap();
    assert_is_the_survey(&file);
    assert_eq!(file.picks[0].line, 4);
}

#[test]
fn six_columns_are_depths_to_reflexw_and_elevations_to_abem() {
    assert_is_the_survey(&parse(b"0.0125 0 1 2 11 3\n0.02 0 1 2 21 4\n", Some(Format::Tom)).unwrap());
    assert_is_the_survey(&parse(b"0.0125 0 1 -2 11 -3\n0.02 0 1 -2 21 -4\n", Some(Format::Abem)).unwrap());
}

#[test]
fn pyrefra_bounds_become_errors() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("shots.geo", "1 1 0 -2\n"),
        ("receivers.geo", "1 11 0 -3 Z\n2 21 0 -4 Z\n"),
        ("picks.dat", "1 1 0.0125 0 0.002\n1 2 0.02 0 0.002\n"),
    ];
    files.iter().for_each(|(name, content)| std::fs::write(folder.path().join(name), content).unwrap());
    assert_is_the_survey(&PickFile::read(&folder.path().join("picks.dat"), &ReadOptions::default()).unwrap());
}

#[test]
fn a_damaged_first_row_is_not_taken_for_a_title() {
    for text in ["1 1l 0.0125\n1 21 0.020\n", "1 x y\n1 21 0.020\n"] {
        assert_eq!(parse(text.as_bytes(), None).unwrap_err().line, Some(1));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn written_picks_read_back(rows in prop::collection::vec(prop::array::uniform6(-1e4..1e4_f64), 1..6)) {
        let survey = Survey::new(rows.iter().map(|row| (Point::new(row[0], row[1]), Point::new(row[2], row[3]))));
        let errors = Some(rows.iter().map(|row| row[5].abs() * 1e-9).collect());
        let picks = Picks { survey, times: rows.iter().map(|row| row[4] * 1e-5).collect(), errors };
        for text in [write::picks_csv(&picks), write::picks_sgt(&picks)] {
            let file = parse(text.as_bytes(), None).unwrap();
            prop_assert_eq!(file.picks.len(), rows.len());
            for (pick, row) in file.picks.iter().zip(&rows) {
                let found = [pick.source[0], pick.source[2], pick.receiver[0], pick.receiver[2], pick.time.unwrap() * 1e5, pick.error.unwrap() * 1e9 * row[5].signum()];
                prop_assert!(found.iter().zip(row).all(|(found, written)| (found - written).abs() <= 1e-11 * written.abs()));
            }
        }
    }

    #[test]
    fn a_mutated_file_gives_finite_picks_or_an_error_within_it(
        (sample, stated) in (prop::sample::select(SAMPLES), prop::option::of(prop::sample::select(SAMPLES))),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..12_usize, "[-0-9 .,;#\"\n\tesrµ]{0,3}|nan|1e999"), 1..4),
    ) {
        let mut bytes = sample.1.as_bytes().to_vec();
        for (place, length, insert) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), insert.bytes());
        }
        let lines = bytes.split(|&byte| byte == b'\n').count();
        match parse(&bytes, stated.map(|sample| sample.0)) {
            Ok(file) => prop_assert!(file.picks.iter().all(|pick| pick.line <= lines && pick.source.iter().chain(&pick.receiver).chain(&pick.time).all(|value| value.is_finite()))),
            Err(error) => prop_assert!(error.line.is_none_or(|line| (1..=lines).contains(&line)) && !error.help.is_empty()),
        }
        if let Ok(points) = Text::from_bytes(Path::new("ground"), &bytes).and_then(|text| read_topography(&text, LengthUnit::M)) {
            prop_assert!(points.windows(2).all(|pair| pair[0].point.x < pair[1].point.x));
        }
    }
}
