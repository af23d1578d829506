//! Where SEG-Y keeps what we read. The bytes are numbered as in the standard.

use crate::records::bytes::Field;

/// The bytes of a text header or trailer, of the file's two headers together, and of a trace header.
pub const TEXT_BLOCK: u64 = 3200;
pub const FILE_HEADERS: u64 = 3600;
pub const TRACE_HEADER: u64 = 240;
/// The bytes of the label that a file may have kept from its tape.
pub const TAPE_LABEL: usize = 128;
/// The sizes that a scalar may have.
pub const SCALARS: [u64; 6] = [0, 1, 10, 100, 1000, 10_000];

/// The binary file header.
pub mod file {
    use super::Field;

    pub const TRACES_PER_ENSEMBLE: Field = Field(3213, 2);
    pub const INTERVAL: Field = Field(3217, 2);
    pub const SAMPLE_COUNT: Field = Field(3221, 2);
    pub const SAMPLE_FORMAT: Field = Field(3225, 2);
    pub const MEASUREMENT_SYSTEM: Field = Field(3255, 2);
    // From revision 1.
    pub const MAJOR_REVISION: Field = Field(3501, 1);
    pub const MINOR_REVISION: Field = Field(3502, 1);
    pub const FIXED_LENGTH: Field = Field(3503, 2);
    pub const EXTENDED_TEXT_HEADERS: Field = Field(3505, 2);
    // From revision 2.
    pub const EXTENDED_SAMPLE_COUNT: Field = Field(3269, 4);
    pub const EXTENDED_INTERVAL: Field = Field(3273, 8);
    pub const BYTE_ORDER: Field = Field(3297, 4);
    pub const ADDITIONAL_HEADERS: Field = Field(3507, 4);
    /// Revision 2.1 gives the other two bytes to the type of survey.
    pub const ADDITIONAL_HEADERS_SHORT: Field = Field(3507, 2);
    pub const TRACE_COUNT: Field = Field(3513, 8);
    pub const FIRST_TRACE: Field = Field(3521, 8);
    pub const TRAILERS: Field = Field(3529, 4);
}

/// The standard trace header. SU shares its first 180 bytes.
pub mod trace {
    use super::Field;

    pub const NUMBER_IN_LINE: Field = Field(1, 4);
    pub const FIELD_RECORD: Field = Field(9, 4);
    pub const CHANNEL: Field = Field(13, 4);
    pub const SOURCE_POINT: Field = Field(17, 4);
    pub const IDENTIFICATION: Field = Field(29, 2);
    pub const OFFSET: Field = Field(37, 4);
    pub const RECEIVER_ELEVATION: Field = Field(41, 4);
    pub const SOURCE_ELEVATION: Field = Field(45, 4);
    pub const SOURCE_DEPTH: Field = Field(49, 4);
    pub const WATER_AT_SOURCE: Field = Field(61, 4);
    pub const WATER_AT_RECEIVER: Field = Field(65, 4);
    pub const ELEVATION_SCALAR: Field = Field(69, 2);
    pub const COORDINATE_SCALAR: Field = Field(71, 2);
    pub const SOURCE_X: Field = Field(73, 4);
    pub const SOURCE_Y: Field = Field(77, 4);
    pub const RECEIVER_X: Field = Field(81, 4);
    pub const RECEIVER_Y: Field = Field(85, 4);
    pub const COORDINATE_UNITS: Field = Field(89, 2);
    pub const STATIC_APPLIED: Field = Field(103, 2);
    pub const LAG_A: Field = Field(105, 2);
    pub const LAG_B: Field = Field(107, 2);
    pub const DELAY: Field = Field(109, 2);
    pub const SAMPLE_COUNT: Field = Field(115, 2);
    pub const INTERVAL: Field = Field(117, 2);
    /// In SU alone: the interval in seconds, as a float, where the integer cannot hold it.
    pub const SU_INTERVAL: Field = Field(181, 4);
    /// From revision 1.
    pub const TIME_SCALAR: Field = Field(215, 2);
}

/// Revision 2's trace header extension 1. Its values need no scalar, and override the others unless they are zero.
pub mod extension {
    use super::Field;

    pub const RECEIVER_ELEVATION: Field = Field(33, 8);
    pub const RECEIVER_DEPTH: Field = Field(41, 8);
    pub const SOURCE_ELEVATION: Field = Field(49, 8);
    pub const SOURCE_DEPTH: Field = Field(57, 8);
    pub const SOURCE_X: Field = Field(97, 8);
    pub const SOURCE_Y: Field = Field(105, 8);
    pub const RECEIVER_X: Field = Field(113, 8);
    pub const RECEIVER_Y: Field = Field(121, 8);
    pub const SAMPLE_COUNT: Field = Field(137, 4);
    pub const INTERVAL: Field = Field(145, 8);
    pub const ADDITIONAL_HEADERS: Field = Field(157, 2);
}
