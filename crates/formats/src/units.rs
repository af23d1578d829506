//! The units that input files come in.

use serde::{Deserialize, Serialize};

/// A unit of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    /// Seconds.
    S,
    /// Milliseconds.
    Ms,
    /// Microseconds.
    Us,
    /// Nanoseconds.
    Ns,
}

impl TimeUnit {
    pub(crate) fn parse(word: &str) -> Option<Self> {
        match word {
            "s" | "sec" | "secs" | "seconds" => Some(Self::S),
            "ms" | "msec" | "milliseconds" => Some(Self::Ms),
            "us" | "usec" | "microseconds" => Some(Self::Us),
            "ns" | "nsec" | "nanoseconds" => Some(Self::Ns),
            _ => None,
        }
    }

    /// Its symbol, as a job gives it, and its name in the plural.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::S => ("s", "seconds"),
            Self::Ms => ("ms", "milliseconds"),
            Self::Us => ("us", "microseconds"),
            Self::Ns => ("ns", "nanoseconds"),
        }
    }

    /// How many of this unit make a second.
    pub fn per_second(self) -> f64 {
        match self {
            Self::S => 1.0,
            Self::Ms => 1e3,
            Self::Us => 1e6,
            Self::Ns => 1e9,
        }
    }
}

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum LengthUnit {
    /// Metres.
    M,
    /// Kilometres.
    Km,
    /// International feet.
    Ft,
    /// Centimetres.
    Cm,
    /// Millimetres.
    Mm,
}

impl LengthUnit {
    pub(crate) fn parse(word: &str) -> Option<Self> {
        match word {
            "m" | "metres" | "meters" | "masl" => Some(Self::M),
            "km" => Some(Self::Km),
            "ft" | "feet" => Some(Self::Ft),
            "cm" => Some(Self::Cm),
            "mm" => Some(Self::Mm),
            _ => None,
        }
    }

    /// Its symbol, as a job gives it, and its name in the plural.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::M => ("m", "metres"),
            Self::Km => ("km", "kilometres"),
            Self::Ft => ("ft", "feet"),
            Self::Cm => ("cm", "centimetres"),
            Self::Mm => ("mm", "millimetres"),
        }
    }

    /// Metres in one of this unit.
    pub fn metres(self) -> f64 {
        match self {
            Self::M => 1.0,
            Self::Km => 1000.0,
            Self::Ft => 0.3048,
            Self::Cm => 0.01,
            Self::Mm => 0.001,
        }
    }
}
