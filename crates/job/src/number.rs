//! Numbers that are checked as they are read, so that the error has their key and line.

use serde::{Deserialize, Serialize};

macro_rules! checked {
    ($($name:ident: $range:expr, $expected:literal;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
        #[serde(try_from = "f64")]
        pub(crate) struct $name(pub f64);

        impl From<$name> for f64 {
            fn from(number: $name) -> Self {
                number.0
            }
        }

        impl TryFrom<f64> for $name {
            type Error = String;

            fn try_from(value: f64) -> Result<Self, String> {
                // A size whose square underflows is a typing error, whatever the key.
                if $range.contains(&value) && (value == 0.0 || value.abs() > 1e-100) { Ok(Self(value)) } else { Err(format!("expected {}, found {value:?}", $expected)) }
            }
        }
    )*};
}

checked! {
    Finite: -1e12..=1e12, "a finite number";
    NonNegative: 0.0..=1e12, "zero or a positive number";
    Positive: 1e-15..=1e12, "a positive number";
    Velocity: 10.0..=1e9, "a velocity in m/s, of at least 10";
}
