//! Making records, with no help from the code under test.

use seistomo_formats::InputError;
use seistomo_formats::records::{Record, read_samples};
use tempfile::NamedTempFile;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Big,
    Little,
}

pub const ORDERS: [Order; 2] = [Order::Big, Order::Little];

/// A field's first byte counted from 1, its length, and its value.
pub type Field = (usize, usize, i64);

pub fn double(first: usize, value: f64) -> Field {
    (first, 8, value.to_bits().cast_signed())
}

impl Order {
    pub fn numbers(self, width: usize, values: &[i64]) -> Vec<u8> {
        let one = |value: &i64| match self {
            Self::Big => value.to_be_bytes()[8 - width..].to_vec(),
            Self::Little => value.to_le_bytes()[..width].to_vec(),
        };
        values.iter().flat_map(one).collect()
    }

    pub fn floats(self, values: &[f32]) -> Vec<u8> {
        values.iter().flat_map(|value| self.numbers(4, &[value.to_bits().into()])).collect()
    }

    pub fn header(self, length: usize, fields: &[Field]) -> Vec<u8> {
        let mut bytes = vec![0; length];
        for &(first, width, value) in fields {
            bytes[first - 1..][..width].copy_from_slice(&self.numbers(width, &[value]));
        }
        bytes
    }

    fn strings(self, strings: &[&str]) -> Vec<u8> {
        let one = |string: &&str| [&self.numbers(2, &[string.len() as i64 + 3]), string.as_bytes(), &[0]].concat();
        strings.iter().flat_map(one).chain([0, 0]).collect()
    }

    /// A SEG-2 trace of `count` samples in the format `code`, a millisecond apart unless `strings` say otherwise.
    pub fn seg2_trace(self, strings: &[&str], code: i64, count: i64, samples: &[u8]) -> Vec<u8> {
        let strings = self.strings(&[&["SAMPLE_INTERVAL 0.001"], strings].concat());
        let sizes = [(3, 2, 32 + strings.len() as i64), (5, 4, samples.len() as i64), (9, 4, count)];
        [&self.header(32, &[&sizes[..], &[(1, 2, 0x4422), (13, 1, code)]].concat()), &strings, samples].concat()
    }

    pub fn seg2(self, strings: &[&str], traces: &[Vec<u8>]) -> Vec<u8> {
        let (strings, count) = (self.strings(strings), traces.len() as i64);
        let fields = [(1, 2, 0x3a55), (3, 2, 1), (5, 2, 4 * count), (7, 2, count), (9, 1, 1), (12, 1, 1), (13, 1, 10)];
        let pointer = |index: usize| (32 + 4 * traces.len() + strings.len() + traces[..index].concat().len()) as i64;
        let pointers: Vec<i64> = (0..traces.len()).map(pointer).collect();
        [self.header(32, &fields), self.numbers(4, &pointers), strings, traces.concat()].concat()
    }

    /// A SEG-Y or SU trace of `count` samples, a millisecond apart unless `fields` say otherwise.
    pub fn trace(self, fields: &[Field], count: i64, rest: &[u8]) -> Vec<u8> {
        [&self.header(240, &[&[(29, 2, 1), (115, 2, count), (117, 2, 1000)], fields].concat()), rest].concat()
    }

    /// A SEG-Y file of IEEE floats, unless `fields` say otherwise, with empty EBCDIC cards.
    pub fn segy(self, fields: &[Field], rest: &[Vec<u8>]) -> Vec<u8> {
        let mut bytes = self.header(3600, &[&[(3217, 2, 1000), (3225, 2, 5)], fields].concat());
        bytes[..3200].fill(0x40);
        bytes[..3200].iter_mut().step_by(80).for_each(|letter| *letter = 0xc3);
        [bytes, rest.concat()].concat()
    }
}

pub fn saved(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

/// The headers and all samples.
pub fn read(bytes: &[u8]) -> Result<(Record, Vec<Vec<f32>>), InputError> {
    let file = saved(bytes);
    let record = Record::open(file.path(), None)?;
    let blocks: Vec<_> = record.traces.iter().map(|trace| trace.block).collect();
    Ok((record, read_samples(file.path(), &blocks)?))
}
