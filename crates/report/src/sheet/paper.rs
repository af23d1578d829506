//! Sizes of paper, and the scales at which a section fits them.

/// A size of paper.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Paper {
    /// What it is called.
    pub name: &'static str,
    /// Its long side and its short side, in millimetres.
    pub sides: [f64; 2],
}

impl Paper {
    /// The sizes of ISO 216 and of ANSI Y14.1, each from the smallest.
    pub const ALL: [Self; 7] = [
        Self { name: "A4", sides: [297.0, 210.0] },
        Self { name: "A3", sides: [420.0, 297.0] },
        Self { name: "A2", sides: [594.0, 420.0] },
        Self { name: "A1", sides: [841.0, 594.0] },
        Self { name: "A0", sides: [1189.0, 841.0] },
        Self { name: "letter", sides: [279.4, 215.9] },
        Self { name: "tabloid", sides: [431.8, 279.4] },
    ];

    /// The size of this name, in any case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|paper| paper.name.eq_ignore_ascii_case(name))
    }
}

/// The scales that scale rules have, as the n of 1:n, from the largest drawing to the smallest. Those for drawings
/// `in_feet` have a round number of feet to the inch.
pub(super) fn usual_scales(in_feet: bool) -> impl Iterator<Item = f64> {
    /// At 1:10¹³ the widest range that a job can state fits a page.
    const GREATEST_POWER: i32 = 13;
    const INCHES: f64 = 12.0;
    let (factors, unit): (&[f64], f64) = if in_feet {
        (&[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0], INCHES)
    } else {
        (&[1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.5], 1.0)
    };
    let scales = (0..=GREATEST_POWER)
        .flat_map(move |power| factors.iter().map(move |factor| unit * factor * 10_f64.powi(power)));
    scales.filter(|scale| scale.fract() == 0.0)
}
