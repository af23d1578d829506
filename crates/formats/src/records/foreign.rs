//! Waveforms in formats that are not read, so that a message can say what a file is.

use std::io::Read;
use std::path::Path;

use crate::InputError;

/// Every mark is within this many bytes, the length of SAC's header.
const LONGEST_HEADER: u64 = 632;
/// Where that header has its version, which is 6 or 7, and what it has for a value that is not set.
const SAC_VERSION: usize = 304;
const SAC_UNSET: &[u8] = b"-12345";
/// A miniSEED 2 record starts with a number of this many digits, a letter for its quality, and a blank.
const SEQUENCE_DIGITS: usize = 6;
/// The codes of SEG-D's demultiplexed samples, after the byte 0x80. They are its third and fourth bytes.
const SEG_D_CODES: [u8; 10] = [0x15, 0x22, 0x24, 0x36, 0x38, 0x42, 0x44, 0x48, 0x58, 0x80];
/// Its general header may follow a label of this length, which says `SD` and a revision from its fifth byte.
const SEG_D_LABEL: std::ops::Range<usize> = 4..6;

/// The name of the format of a file that starts with these `bytes`.
fn format_of(bytes: &[u8]) -> Option<&'static str> {
    let is_sac_version = |word: &[u8]| matches!(word, [6 | 7, 0, 0, 0] | [0, 0, 0, 6 | 7]);
    let is_sac = bytes.get(SAC_VERSION..SAC_VERSION + size_of::<u32>()).is_some_and(is_sac_version)
        && bytes.windows(SAC_UNSET.len()).any(|text| text == SAC_UNSET);
    let is_binary = bytes.contains(&0);
    let is_seed = bytes.split_at_checked(SEQUENCE_DIGITS).is_some_and(|(number, rest)| {
        number.iter().all(u8::is_ascii_digit) && matches!(rest, [b'D' | b'R' | b'Q' | b'M' | b'V', b' ' | 0, ..])
    });
    let is_seg_d =
        matches!(bytes, [_, _, 0x80, code, ..] if SEG_D_CODES.contains(code)) || bytes.get(SEG_D_LABEL) == Some(b"SD");
    let formats = [
        ("SAC", is_sac),
        ("miniSEED", is_binary && (is_seed || bytes.starts_with(b"MS\x03"))),
        ("SEG-D", is_binary && is_seg_d),
        ("WAV", matches!(bytes, [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'A', b'V', b'E', ..])),
        ("TDMS", bytes.starts_with(b"TDSm")),
        ("GSE2", bytes.starts_with(b"WID2 ")),
    ];
    formats.into_iter().find_map(|(name, is_it)| is_it.then_some(name))
}

/// The error for the file at `path`, if its first `bytes` are those of such a waveform.
pub(crate) fn refusal(path: &Path, bytes: &[u8]) -> Option<InputError> {
    let format = format_of(&bytes[..bytes.len().min(LONGEST_HEADER as usize)])?;
    let help = "convert it to SEG-2, SEG-Y or SU, with the traces of a shot in one file, as ObsPy or the recorder's program can";
    Some(InputError::new(path, format!("is a {format} waveform, a format that is not read"), help))
}

/// The error for the file at `path`, if it is a waveform in a format that is not read.
pub fn foreign_waveform(path: &Path) -> Option<InputError> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    file.take(LONGEST_HEADER).read_to_end(&mut bytes).ok()?;
    refusal(path, &bytes)
}
