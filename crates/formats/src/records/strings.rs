//! The free-form strings of SEG-2: each is its length in two bytes, a keyword, a value and a terminator.

use std::collections::BTreeMap;

use super::bytes::ByteOrder;

const LENGTH_BYTES: usize = 2;

/// The value of each keyword, both in upper case. Keywords with no value are left out.
pub(super) fn parse(mut bytes: &[u8], order: ByteOrder, terminator: u8) -> BTreeMap<String, String> {
    let is_end = |byte: &u8| *byte == 0 || (*byte == terminator && terminator != b' ');
    let mut values = BTreeMap::new();
    while let Some((length, rest)) = bytes.split_at_checked(LENGTH_BYTES) {
        // A length of zero ends the list.
        let Some(length) = (order.unsigned(length) as usize).checked_sub(LENGTH_BYTES) else { break };
        let mut string = &rest[..length.min(rest.len())];
        // The Summit counts letters and not bytes, so a string with an umlaut runs on to its terminator.
        if !string.is_ascii() && !string.iter().any(is_end) {
            string = rest.split_inclusive(is_end).next().unwrap_or(string);
        }
        bytes = &rest[string.len()..];
        let text = String::from_utf8_lossy(string.split(is_end).next().unwrap_or_default()).to_uppercase();
        if let Some((keyword, value)) = text.trim().split_once(char::is_whitespace) {
            values.insert(keyword.to_owned(), value.trim().to_owned());
        }
    }
    values
}

/// Appends `strings`, little-endian and ended by zeros, and pads `bytes` to a multiple of four as a block must be.
pub(super) fn push(bytes: &mut Vec<u8>, strings: &[String]) {
    for string in strings {
        bytes.extend(((LENGTH_BYTES + string.len() + 1) as u16).to_le_bytes());
        bytes.extend(string.bytes().chain([0]));
    }
    bytes.resize((bytes.len() + LENGTH_BYTES).next_multiple_of(size_of::<u32>()), 0);
}
