//! The files of `tests/faults`, damaged at random: each gives finite numbers or an error with a remedy.

use std::io::{Cursor, Read, Write};
use std::path::Path;
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use seistomo_formats::{Format, LengthUnit, PickFile, ReadOptions, Surveyed, Text, read_topography};
use zip::write::SimpleFileOptions;

const FORMATS: [Format; 6] =
    [Format::Table, Format::Sheet, Format::Unified, Format::Numbered, Format::Reflexw, Format::Eas];
/// Enough of a text file for a header and some rows.
const HEAD: usize = 900;

static SAMPLES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/faults")).unwrap();
    let mut samples: Vec<Vec<u8>> = folder.filter_map(|entry| std::fs::read(entry.unwrap().path()).ok()).collect();
    samples.sort();
    samples
});

/// Where, how many bytes to take out, and what to put in.
type Edit = (Index, usize, String);

fn edited(mut bytes: Vec<u8>, edits: &[Edit]) -> Vec<u8> {
    for (place, length, insert) in edits {
        let start = place.index(bytes.len().min(HEAD * (1 + length % 2 * 40)) + 1);
        bytes.splice(start..bytes.len().min(start + length / 2), insert.bytes());
    }
    bytes
}

/// The workbook with one of its parts edited, since the archive's checksums would hide any other damage.
fn with_edited_part(workbook: &[u8], part: Index, edits: &[Edit]) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let chosen = part.index(archive.len());
    for index in 0..archive.len() {
        let (mut file, mut content) = (archive.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut content).unwrap();
        let name = String::from_utf8(file.name_raw().to_vec()).unwrap();
        let is_chosen = index == chosen || (chosen.is_multiple_of(2) && name.contains("worksheets"));
        writer
            .start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored))
            .unwrap();
        writer.write_all(&if is_chosen { edited(content, edits) } else { content }).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_sample_gives_finite_numbers_or_a_remedy(
        (sample, part, format) in (any::<Index>(), any::<Index>(), prop::option::weighted(0.2, select(&FORMATS[..]))),
        edits in prop::collection::vec((any::<Index>(), 0..16_usize, "[-0-9 .,;#%\"\n\t(A−é]{0,3}|NA|#N/A|1e999|9{4,12}|XFD"), 1..4),
    ) {
        let sample = sample.get(&SAMPLES);
        let is_workbook = sample.starts_with(b"PK");
        let bytes = if is_workbook { with_edited_part(sample, part, &edits) } else { edited(sample.clone(), &edits) };
        let text = Text::from_bytes(Path::new("picks"), &bytes);
        if let Ok(points) = text.as_ref().map_err(Clone::clone).and_then(|text| read_topography(text, LengthUnit::M)) {
            prop_assert!(points.iter().all(|here| here.point.x.is_finite() && here.point.z.is_finite()));
        }
        if let Ok(Ok(Some(table))) = text.as_ref().map(|text| Surveyed::read(text, LengthUnit::M, None)) {
            prop_assert!(table.pegs.windows(2).all(|pair| pair[0].chainage < pair[1].chainage));
        }
        match text.and_then(|text| PickFile::parse(&text, &ReadOptions { format, ..ReadOptions::default() })) {
            Ok(file) => prop_assert!(file.picks.iter().all(|pick| pick.source.iter().chain(&pick.receiver).chain(&pick.time).chain(&pick.error).all(|value| value.is_finite()))),
            Err(error) => prop_assert!(!error.help.is_empty() && error.line != Some(0)),
        }
    }
}
