//! Ground that is faster in one direction than in the others.

/// An ellipse of velocity against direction. A model's own velocity is the geometric mean of its two axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anisotropy {
    /// The fastest velocity over the slowest; at least 1.
    pub ratio: f64,
    /// The degrees by which the fast direction deepens as x rises, from −90 to 90.
    pub tilt: f64,
}

impl Anisotropy {
    /// A circle.
    pub const NONE: Self = Self { ratio: 1.0, tilt: 0.0 };
    /// The greatest ratio that may be given. The most fissile shales and slates have about 1.6, and twice as much is a
    /// percentage or a slip.
    pub const MOST_RATIO: f64 = 3.0;

    /// The one with this `ratio` and a `tilt` of any size; `None` if the ratio is under 1 or over [`Self::MOST_RATIO`].
    pub fn new(ratio: f64, tilt: f64) -> Option<Self> {
        let tilt = if tilt.abs() <= 90.0 { tilt } else { (tilt + 90.0).rem_euclid(180.0) - 90.0 };
        ((1.0..=Self::MOST_RATIO).contains(&ratio) && tilt.is_finite()).then_some(Self { ratio, tilt })
    }

    /// ln(ratio) times the cosine and the sine of twice the tilt. Times change smoothly with these, through a circle too.
    pub fn vector(self) -> [f64; 2] {
        let (sine, cosine) = (2.0 * self.tilt.to_radians()).sin_cos();
        [cosine, sine].map(|part| part * self.ratio.ln())
    }

    /// The one that has this [vector](Self::vector).
    pub fn of_vector([cosine, sine]: [f64; 2]) -> Self {
        let ratio = cosine.hypot(sine).exp();
        if ratio > 1.0 { Self { ratio, tilt: 0.5 * sine.atan2(cosine).to_degrees() } } else { Self::NONE }
    }

    /// The velocity of a ray that deepens by so many `degrees` as x rises, over the model's own.
    pub fn factor(self, degrees: f64) -> f64 {
        let (across, along) = (degrees - self.tilt).to_radians().sin_cos();
        (along * along / self.ratio + across * across * self.ratio).sqrt().recip()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axes_have_the_ratio_and_survive_the_vector() {
        let ellipse = Anisotropy::new(1.44, 110.0).unwrap();
        assert!((ellipse.factor(-70.0) - 1.2).abs() < 1e-12 && (ellipse.factor(20.0) - 1.0 / 1.2).abs() < 1e-12);
        let again = Anisotropy::of_vector(ellipse.vector());
        assert!((again.ratio - 1.44).abs() < 1e-12 && (again.tilt + 70.0).abs() < 1e-9);
        assert_eq!(Anisotropy::new(0.8, 0.0), None);
    }
}
