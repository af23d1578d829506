//! The rays of a velocity profile, in flat ground or in a sphere.

use seistomo_model::Profile;

use crate::{Fan, FanRay, RayKind};

/// A ray that grazes a layer of constant velocity lands without limit. Turning rays and reflections are
/// shown to these multiples of the profile's depth, by which their curves are straight.
const TURNING_REACH: f64 = 300.0;
const REFLECTED_REACH: f64 = 30.0;
/// The depth given to a half-space with a gradient and nothing above it, in metres: that of a long land line.
const LONE_HALF_SPACE: f64 = 100.0;

/// The rays of a profile.
pub struct ProfileCurves {
    /// The rows of depth and velocity.
    pub rows: Vec<[f64; 2]>,
    /// The radius of the sphere, if it is one.
    pub radius: Option<f64>,
    /// The rays.
    pub fan: Fan,
    max_offset: Option<f64>,
}

impl ProfileCurves {
    /// The rays through `rows`, whose depths rise to a positive one within any `radius`, out to `max_offset`.
    pub fn new(rows: Vec<[f64; 2]>, radius: Option<f64>, max_offset: Option<f64>) -> Self {
        let mut profile = Profile::through(&rows);
        // Rays end at the last row, but a jump there still reflects.
        let ends_in_jump = matches!(rows[..], [.., above, last] if above[0] == last[0]);
        if !ends_in_jump || radius.is_some() {
            profile.layers.pop();
        }
        Self { fan: Fan::new(&profile, radius), rows, radius, max_offset }
    }

    fn depth(&self) -> f64 {
        self.rows[self.rows.len() - 1][0]
    }

    /// Whether a distance is so far that it stands for infinity.
    pub fn is_endless(&self, distance: f64) -> bool {
        distance > TURNING_REACH * self.depth()
    }

    /// Whether a ray lands near enough to be shown.
    pub fn shows(&self, ray: &FanRay) -> bool {
        let reach = if ray.kind == RayKind::Turning { TURNING_REACH } else { REFLECTED_REACH };
        ray.distance <= self.max_offset.unwrap_or(reach * self.depth())
    }

    /// The rays that are shown.
    pub fn rays(&self) -> impl Iterator<Item = &FanRay> {
        self.fan.branches.iter().flatten().filter(|ray| self.shows(ray))
    }

    /// The shadow zones that begin within the spread.
    pub fn near_shadows(&self) -> impl Iterator<Item = [f64; 2]> {
        self.fan.shadows().into_iter().filter(|zone| self.max_offset.is_none_or(|longest| zone[0] < longest))
    }

    /// The name and the values of each column of the table of rays.
    pub fn columns(&self) -> Vec<(&'static str, Vec<f64>)> {
        let column = |value: &dyn Fn(&FanRay) -> f64| self.rays().map(value).collect();
        let mut columns = vec![
            ("ray_parameter", column(&|ray| ray.ray_parameter * self.radius.unwrap_or(1.0))),
            ("distance", column(&|ray| ray.distance)),
            ("time", column(&|ray| ray.time)),
            ("intercept_time", column(&FanRay::intercept_time)),
            ("turning_depth", column(&|ray| ray.turning_depth)),
            ("reflected", column(&|ray| f64::from(ray.kind == RayKind::Reflected))),
        ];
        columns.extend(self.radius.map(|radius| ("degrees", column(&|ray| (ray.distance / radius).to_degrees()))));
        columns
    }
}

/// The rows of depth and velocity of `layers` of (velocity, gradient), all but the last of these `thicknesses`.
///
/// The half-space goes down to half of `max_offset`, below which no ray turns, or else is twice the rest.
pub fn profile_through(layers: &[(f64, f64)], thicknesses: &[f64], max_offset: Option<f64>) -> Vec<[f64; 2]> {
    let above: f64 = thicknesses.iter().sum();
    let least = if above > 0.0 { 0.0 } else { LONE_HALF_SPACE };
    let last = max_offset.map_or(2.0 * above, |offset| 0.5 * offset).max(least);
    let mut depth = 0.0;
    let mut rows = Vec::new();
    for (&(velocity, gradient), &thickness) in layers.iter().zip(thicknesses.iter().chain([&last])) {
        rows.extend([[depth, velocity], [depth + thickness, velocity + thickness * gradient]]);
        depth += thickness;
    }
    rows
}
