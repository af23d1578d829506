//! The ways in which samples are stored, and reading them.

use std::fmt;
use std::path::Path;

use seistomo_model::statistics::rms;
use sha2::{Digest, Sha256};

use super::bytes::{ByteOrder, RecordFile};
use crate::InputError;

/// SEG-2's 20-bit samples come in groups: a word of four exponents, and then a word for each mantissa.
const PACKED_SAMPLES: u64 = 4;
const PACKED_BYTES: u64 = 10;
const WORD: usize = 2;
const EXPONENT_BITS: usize = 4;

/// How a sample is stored. The integers have this many bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Signed(u8),
    Unsigned(u8),
    Single,
    Double,
    Ibm,
    FixedWithGain,
    Packed,
}

impl Encoding {
    /// The bytes that `count` samples take.
    fn length(self, count: u64) -> u64 {
        match self {
            Self::Signed(width) | Self::Unsigned(width) => count * u64::from(width),
            Self::Single | Self::Ibm | Self::FixedWithGain => count * size_of::<f32>() as u64,
            Self::Double => count * size_of::<f64>() as u64,
            Self::Packed => count.div_ceil(PACKED_SAMPLES) * PACKED_BYTES,
        }
    }

    fn decode(self, bytes: &[u8], order: ByteOrder) -> Vec<f32> {
        let each = bytes.chunks_exact(self.length(1) as usize);
        let words = each.clone().map(|sample| order.unsigned(sample));
        match self {
            Self::Signed(_) => each.map(|sample| order.signed(sample) as f32).collect(),
            Self::Unsigned(_) => words.map(|word| word as f32).collect(),
            Self::Single => words.map(|word| f32::from_bits(word as u32)).collect(),
            Self::Double => words.map(|word| f64::from_bits(word) as f32).collect(),
            Self::Ibm => words.map(|word| ibm(word as u32)).collect(),
            Self::FixedWithGain => words.map(|word| fixed_with_gain(word as u32)).collect(),
            Self::Packed => each.flat_map(|group| packed(group, order)).collect(),
        }
    }
}

/// IBM's hexadecimal float: ±f · 16^(e − 64), from a sign bit, seven bits of e, and a fraction f of 24 bits.
fn ibm(word: u32) -> f32 {
    const EXCESS: i32 = 64;
    const FRACTION_BITS: i32 = 24;
    let [first, ..] = word.to_be_bytes();
    let exponent = i32::from(first & 0x7f) - EXCESS;
    let fraction = f64::from(word & 0x00ff_ffff) / f64::from(1 << FRACTION_BITS);
    let magnitude = (fraction * 16_f64.powi(exponent)) as f32;
    if first & 0x80 == 0 { magnitude } else { -magnitude }
}

/// Whether `blocks` that are said to hold IBM's floats hold IEEE's, as some seismographs write them.
///
/// The fraction of an IBM float does not begin with a zero digit, as one IEEE float in sixteen seems to. Some programs
/// do write such fractions, so the samples must also be smoother as IEEE's.
pub(super) fn are_ieee(file: &RecordFile<'_>, blocks: impl Iterator<Item = SampleBlock>) -> Result<bool, InputError> {
    const FIRST_DIGIT: u64 = 0x00f0_0000;
    const FRACTION: u64 = 0x00ff_ffff;
    let (mut is_unnormalised, mut roughness) = (false, [0.0; 2]);
    for block in blocks {
        let bytes = block.bytes(file)?;
        let mut words = bytes.chunks_exact(size_of::<f32>()).map(|word| block.order.unsigned(word));
        is_unnormalised |= words.any(|word| word & FRACTION != 0 && word & FIRST_DIGIT == 0);
        for (sum, encoding) in roughness.iter_mut().zip([Encoding::Ibm, Encoding::Single]) {
            let values: Vec<f64> = encoding.decode(&bytes, block.order).into_iter().map(f64::from).collect();
            let bends = rms(values.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2]));
            *sum += bends / rms(values).max(f64::MIN_POSITIVE);
        }
    }
    Ok(is_unnormalised && roughness[1].is_finite() && (roughness[0].is_nan() || roughness[1] < roughness[0]))
}

/// SEG-Y's obsolete code 4: ±i · 2^(−g), from a zero byte, a byte of gain g, a sign bit and 15 bits of i.
fn fixed_with_gain(word: u32) -> f32 {
    let [_, gain, high, low] = word.to_be_bytes();
    let magnitude = (f64::from(u16::from_be_bytes([high & 0x7f, low])) * 0.5_f64.powi(gain.into())) as f32;
    if high & 0x80 == 0 { magnitude } else { -magnitude }
}

/// A group of SEG-2's code 3. Each sample is m · 2^e, with m in one's complement and the first e in the lowest bits.
fn packed(group: &[u8], order: ByteOrder) -> impl Iterator<Item = f32> {
    let (exponents, mantissas) = group.split_at(WORD);
    let exponents = order.unsigned(exponents);
    mantissas.chunks_exact(WORD).enumerate().map(move |(index, word)| {
        let twos_complement = order.signed(word);
        let mantissa = twos_complement + i64::from(twos_complement < 0);
        let exponent = (exponents >> (EXPONENT_BITS * index)) % (1 << EXPONENT_BITS);
        (mantissa << exponent) as f32
    })
}

/// Where the samples of a trace are in their file, and how they are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleBlock {
    pub(super) number: usize,
    pub(super) offset: u64,
    pub(super) count: u32,
    pub(super) encoding: Encoding,
    pub(super) order: ByteOrder,
}

impl SampleBlock {
    /// The number of the trace in its file, from 1.
    pub fn trace(&self) -> usize {
        self.number
    }

    /// The number of samples.
    pub fn samples(&self) -> usize {
        self.count as usize
    }

    /// The offset of the byte after the last sample.
    pub(super) fn end(&self) -> u64 {
        self.offset + self.encoding.length(self.count.into())
    }

    fn bytes(&self, file: &RecordFile<'_>) -> Result<Vec<u8>, InputError> {
        // The file may have changed since its headers were read.
        if self.end() > file.length {
            return Err(file.cut_short(self.number, self.end()));
        }
        file.read(self.offset, self.end() - self.offset)
    }

    fn read(&self, file: &RecordFile<'_>) -> Result<Vec<f32>, InputError> {
        let mut samples = self.encoding.decode(&self.bytes(file)?, self.order);
        samples.truncate(self.samples());
        match samples.iter().position(|sample| !sample.is_finite()) {
            None => Ok(samples),
            Some(index) => Err(file.error(
                format!("trace {} is damaged: sample {} is not a finite number", self.number, index + 1),
                "copy the record again from the instrument, or leave the trace out of a table in records.geometry",
            )),
        }
    }
}

/// The samples in each of `blocks` of the record at `path`, as they are stored: no descaling factor is applied.
pub fn read_samples(path: &Path, blocks: &[SampleBlock]) -> Result<Vec<Vec<f32>>, InputError> {
    let file = RecordFile::open(path)?;
    blocks.iter().map(|block| block.read(&file)).collect()
}

/// What tells the samples of a trace from those of any other: the start of the SHA-256 of their bytes.
///
/// Tables of picks store it. So it rests on nothing that a user may correct in the headers, or a release in the reading.
#[derive(Clone, Copy, Debug, Default, Hash, PartialEq, Eq)]
pub struct TraceDigest(u64);

impl TraceDigest {
    fn of(bytes: &[u8]) -> Self {
        Self(u64::from_be_bytes(Sha256::digest(bytes).first_chunk().copied().unwrap_or_default()))
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        u64::from_str_radix(text, 16).ok().map(Self)
    }
}

impl fmt::Display for TraceDigest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:016x}", self.0)
    }
}

/// The digest of each of `blocks` of the record at `path`.
pub fn read_digests(path: &Path, blocks: &[SampleBlock]) -> Result<Vec<TraceDigest>, InputError> {
    let file = RecordFile::open(path)?;
    blocks.iter().map(|block| Ok(TraceDigest::of(&block.bytes(&file)?))).collect()
}
