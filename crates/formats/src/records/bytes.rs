//! Reading parts of a binary file, and the numbers in them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::InputError;
use crate::disk::unreadable;

/// The remedy for a record that is cut or damaged.
pub(super) const COPY_AGAIN: &str = "copy the record again from the instrument, or leave the file out";

/// The order of the bytes in a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Big,
    Little,
}

impl ByteOrder {
    pub const BOTH: [Self; 2] = [Self::Big, Self::Little];

    /// The number in one to eight `bytes`.
    pub fn unsigned(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, byte: &u8| number << u8::BITS | u64::from(*byte);
        match self {
            Self::Big => bytes.iter().fold(0, append),
            Self::Little => bytes.iter().rev().fold(0, append),
        }
    }

    /// The same, in two's complement.
    pub fn signed(self, bytes: &[u8]) -> i64 {
        let spare_bits = u64::BITS - u8::BITS * bytes.len() as u32;
        (self.unsigned(bytes) << spare_bits).cast_signed() >> spare_bits
    }
}

/// A number in a header: its first byte, counted from 1 as SEG-Y does, and its length.
#[derive(Clone, Copy)]
pub(super) struct Field(pub usize, pub usize);

/// The bytes of a header. A field beyond their end is zero.
#[derive(Clone, Copy)]
pub(super) struct Header<'a> {
    pub bytes: &'a [u8],
    pub order: ByteOrder,
}

impl Header<'_> {
    fn field(&self, Field(first, length): Field) -> &[u8] {
        self.bytes.get(first - 1..first - 1 + length).unwrap_or(&[0])
    }

    pub fn unsigned(&self, field: Field) -> u64 {
        self.order.unsigned(self.field(field))
    }

    pub fn signed(&self, field: Field) -> i64 {
        self.order.signed(self.field(field))
    }

    /// An IEEE double. Zero means that it is not given, and one that is not finite is no better.
    pub fn double(&self, field: Field) -> Option<f64> {
        Some(f64::from_bits(self.unsigned(field))).filter(|value| value.is_normal())
    }
}

/// An open file of known length.
pub(super) struct RecordFile<'a> {
    path: &'a Path,
    file: File,
    pub length: u64,
}

impl<'a> RecordFile<'a> {
    pub fn open(path: &'a Path) -> Result<Self, InputError> {
        let file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
        let length = file.metadata().map_err(|cause| unreadable(path, &cause))?.len();
        Ok(Self { path, file, length })
    }

    /// The `most` bytes from `offset`, or as many of them as the file has.
    pub fn read(&self, offset: u64, most: u64) -> Result<Vec<u8>, InputError> {
        let mut bytes = vec![0; most.min(self.length.saturating_sub(offset)) as usize];
        let mut file = &self.file;
        file.seek(SeekFrom::Start(offset.min(self.length)))
            .and_then(|_| file.read_exact(&mut bytes))
            .map_err(|cause| unreadable(self.path, &cause))?;
        Ok(bytes)
    }

    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> InputError {
        InputError::new(self.path, message, help)
    }

    /// The error for a `fault` of the trace with this `number`, such as "has no samples".
    pub fn damaged(&self, number: usize, fault: &str) -> InputError {
        self.error(format!("trace {number} {fault}"), COPY_AGAIN)
    }

    /// The error for the trace with this `number`, if its header lacks the time between its samples.
    pub fn no_interval(&self, number: usize) -> InputError {
        let help = format!("set records.interval to it, in seconds; or {COPY_AGAIN}");
        self.error(format!("trace {number} has no sample interval"), help)
    }

    /// The error for a trace that would reach to the byte `end`, where there is no room for it.
    pub fn cut_short(&self, number: usize, end: u64) -> InputError {
        self.damaged(number, &format!("is cut short: it runs to byte {end}, and the file has {}", self.length))
    }
}
