//! The flags of `curves`, and the models that they describe.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use seistomo_formats::InputError;
use seistomo_job::Job;
use seistomo_layered::curves::{Conversions, conversions, profile_through};
use seistomo_layered::{Layers, Planar};

/// A length or a velocity outside this range is a typing error.
const USABLE: RangeInclusive<f64> = 1e-9..=1e12;
/// An interface steeper than this, in degrees, is a wall and not a layer.
const STEEPEST_DIP: f64 = 80.0;
/// Degrees from the vertical of the ray whose conversions are shown, unless the user says: under the
/// critical angle of most interfaces.
const INCIDENCE: f64 = 10.0;

/// A model, and what to work out for it. Lists run from the top down, in SI units and degrees.
#[derive(Clone, Debug, Default)]
pub struct CurvesRequest {
    /// A job whose `[[model.layers]]` are the model.
    pub job: Option<PathBuf>,
    /// The P velocity of each layer.
    pub velocities: Vec<f64>,
    /// The vertical thickness of each but the last, under the shot.
    pub thicknesses: Vec<f64>,
    /// The dip of each interface.
    pub dips: Vec<f64>,
    /// The S velocity of each layer.
    pub s_velocities: Vec<f64>,
    /// The density of each layer.
    pub densities: Vec<f64>,
    /// The angle from the vertical of a P ray in the top layer.
    pub incidence: Option<f64>,
    /// Or depths and velocities, between which velocity is linear.
    pub profile: Vec<[f64; 2]>,
    /// The radius of the Earth, if it is not flat.
    pub radius: Option<f64>,
    /// The longest offset.
    pub max_offset: Option<f64>,
    /// The step between offsets.
    pub step: Option<f64>,
    /// The velocity by which the figure's times are reduced.
    pub reduction: Option<f64>,
}

fn check_positive(flag: &str, values: &[f64]) -> Result<(), InputError> {
    match values.iter().find(|value| !USABLE.contains(*value)) {
        Some(value) => Err(InputError::new(
            flag,
            format!("{value} is not a usable size"),
            "give positive numbers, in metres and m/s",
        )),
        None => Ok(()),
    }
}

impl CurvesRequest {
    /// The request with the layers of its job, if it has one, and with its sizes checked. Any gradient makes the layers a profile.
    pub(super) fn completed(&self) -> Result<Self, InputError> {
        let mut request = self.clone();
        if let Some(path) = &self.job {
            let layers = Job::load(path)?.plane_layers()?;
            let thicknesses: Vec<f64> = layers.iter().filter_map(|layer| layer.thickness).collect();
            if layers.iter().any(|layer| layer.gradient.is_some()) {
                let graded: Vec<_> =
                    layers.iter().map(|layer| (layer.velocity, layer.gradient.unwrap_or(0.0))).collect();
                request.profile = profile_through(&graded, &thicknesses, self.max_offset);
            } else {
                request.velocities = layers.iter().map(|layer| layer.velocity).collect();
                request.dips = layers[..thicknesses.len()].iter().map(|layer| layer.dip.unwrap_or(0.0)).collect();
                request.thicknesses = thicknesses;
            }
        }
        let sizes = [
            ("--max-offset", self.max_offset),
            ("--step", self.step),
            ("--radius", self.radius),
            ("--reduce", self.reduction),
        ];
        sizes.into_iter().try_for_each(|(flag, size)| check_positive(flag, size.as_slice()))?;
        Ok(request)
    }

    /// The rows of its profile, of which it has some.
    pub(super) fn profile_rows(&self) -> Result<Vec<[f64; 2]>, InputError> {
        let rows = &self.profile;
        check_positive("--profile", &rows.iter().map(|row| row[1]).collect::<Vec<_>>())?;
        let bottoms = *USABLE.start()..=self.radius.unwrap_or(*USABLE.end());
        if rows[0][0] >= 0.0 && rows.is_sorted_by(|a, b| a[0] <= b[0]) && bottoms.contains(&rows[rows.len() - 1][0]) {
            return Ok(rows.clone());
        }
        let help =
            "give DEPTH:VELOCITY in m and m/s from the top down, within the radius; two rows at one depth make a jump";
        Err(InputError::new("--profile", "the depths do not increase, or are out of range", help))
    }

    /// Its plane layers.
    pub(super) fn planes(&self) -> Result<Planar, InputError> {
        let count = self.velocities.len();
        if count == 0 {
            return Err(InputError::new(
                "curves",
                "no model is given",
                "try --velocities 500,1500,4000 --thicknesses 4,12, or --profile 0:500,30:2500",
            ));
        }
        if self.radius.is_some() {
            return Err(InputError::new(
                "--radius",
                "a sphere needs a profile",
                "give the layers as --profile, with two rows at the depth of each jump",
            ));
        }
        check_positive("--velocities", &self.velocities)?;
        check_positive("--thicknesses", &self.thicknesses)?;
        let miscounted = |flag: &str| {
            InputError::new(
                flag,
                format!("{count} layers need {} of them", count - 1),
                "give one for each layer but the last",
            )
        };
        let layers = Layers::new(self.velocities.clone(), self.thicknesses.clone())
            .ok_or_else(|| miscounted("--thicknesses"))?;
        let dips = if self.dips.is_empty() { vec![0.0; count - 1] } else { self.dips.clone() };
        if dips.len() != count - 1 {
            return Err(miscounted("--dips"));
        }
        if !dips.iter().all(|dip| dip.abs() < STEEPEST_DIP) {
            return Err(InputError::new(
                "--dips",
                "a dip is not between −80 and 80",
                "give degrees, positive for deepening to the right",
            ));
        }
        Ok(Planar { layers, dips: dips.into_iter().map(f64::to_radians).collect() })
    }

    /// The angle of incidence and the waves at each interface, if S velocities, densities or that angle are given.
    pub(super) fn conversions(&self) -> Result<Option<(f64, Vec<Conversions>)>, InputError> {
        let Self { velocities: p, s_velocities: s, densities, .. } = self;
        if s.is_empty() && densities.is_empty() && self.incidence.is_none() {
            return Ok(None);
        }
        for (flag, values) in [("--s-velocities", s), ("--densities", densities)] {
            if !values.is_empty() && values.len() != p.len() {
                return Err(InputError::new(flag, format!("there are {} layers", p.len()), "give one value for each"));
            }
        }
        check_positive("--densities", densities)?;
        if let Some(layer) = s.iter().zip(p).position(|(s, p)| !(0.0..*p).contains(s)) {
            return Err(InputError::new(
                "--s-velocities",
                format!("that of layer {} is not below its P velocity", layer + 1),
                "give m/s, and 0 for a fluid",
            ));
        }
        let incidence = self.incidence.unwrap_or(INCIDENCE);
        if !(0.0..90.0).contains(&incidence) || self.dips.iter().any(|&dip| dip != 0.0) {
            return Err(InputError::new(
                "--incidence",
                "angles need flat layers, and an incidence from 0 to 90",
                "give degrees from the vertical, and no dips",
            ));
        }
        Ok(Some((incidence, conversions(p, s, densities, incidence))))
    }
}
