//! The rays of a velocity profile, by their ray parameter.

use seistomo_model::{Profile, ProfileLayer};

/// Rays that turn in each layer, and that reflect from each jump.
const RAYS_PER_BRANCH: u32 = 60;
/// In a sphere, flattened layers are cut to this fraction of the radius, so that each is nearly linear.
const FLATTENED_STEP: f64 = 1e-3;
/// The centre flattens to an infinite depth, so this fraction of the radius is left out.
const CORE: f64 = 1e-3;

/// How a ray comes back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RayKind {
    /// It turns in a gradient.
    Turning,
    /// It is totally reflected at a jump.
    Reflected,
}

/// One ray from the surface to the surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FanRay {
    /// p = sin(i)/v at the surface, in s/m. In a sphere, times the radius, it is r sin(i)/v.
    pub ray_parameter: f64,
    /// X, along the surface, in metres.
    pub distance: f64,
    /// T, in seconds.
    pub time: f64,
    /// The greatest depth, in metres.
    pub turning_depth: f64,
    /// How it comes back.
    pub kind: RayKind,
}

impl FanRay {
    /// τ = T − p X, in seconds.
    pub fn intercept_time(&self) -> f64 {
        self.time - self.ray_parameter * self.distance
    }
}

/// The rays that return from a profile.
#[derive(Clone, Debug, PartialEq)]
pub struct Fan {
    /// The rays in order of falling p, in runs along which distance changes without a break.
    pub branches: Vec<Vec<FanRay>>,
    /// The distance from which a wave along a layer of constant velocity reaches everywhere.
    grazing_from: f64,
}

/// One-way distance and time across `layer`, or down to where the ray turns in it; and the depth
/// that it reaches. With η = √(1 − p²v²): x = (η₁ − η₂)/(g p), t = ln(v₂(1 + η₁) / (v₁(1 + η₂)))/g.
fn cross(layer: &ProfileLayer, p: f64) -> [f64; 3] {
    let (top, gradient) = (layer.top_velocity, (layer.bottom_velocity - layer.top_velocity) / layer.thickness);
    let cosine = |velocity: f64| (1.0 - (p * velocity).powi(2)).max(0.0).sqrt();
    if (layer.bottom_velocity - top).abs() < 1e-9 * top {
        return [layer.thickness * p * top / cosine(top), layer.thickness / (top * cosine(top)), layer.thickness];
    }
    let bottom = layer.bottom_velocity.min(1.0 / p);
    let time = (bottom * (1.0 + cosine(top)) / (top * (1.0 + cosine(bottom)))).ln() / gradient;
    [(cosine(top) - cosine(bottom)) / (gradient * p), time, (bottom - top) / gradient]
}

/// The flat layers whose rays have the times and surface distances of `layer` in a sphere:
/// depth R ln(R/r) and velocity v R/r.
fn flatten(layer: &ProfileLayer, top: f64, radius: f64) -> Vec<ProfileLayer> {
    let flat = |depth: f64| -radius * (1.0 - depth / radius).max(CORE).ln();
    let (from, to) = (flat(top), flat(top + layer.thickness));
    let count = ((to - from) / (FLATTENED_STEP * radius)).ceil();
    let velocity = |step: f64| {
        let shrink = (-(from + (to - from) * step / count) / radius).exp();
        layer.velocity((radius * (1.0 - shrink) - top) / layer.thickness) / shrink
    };
    let piece = |step: u32| ProfileLayer {
        thickness: (to - from) / count,
        top_velocity: velocity(f64::from(step)),
        bottom_velocity: velocity(f64::from(step + 1)),
    };
    (0..count as u32).map(piece).collect()
}

impl Fan {
    /// The rays that return from above the bottom of `profile`, in flat ground or in a sphere of `radius`.
    pub fn new(profile: &Profile, radius: Option<f64>) -> Self {
        let mut fan = Self { branches: Vec::new(), grazing_from: f64::INFINITY };
        let (mut flat, mut top, mut fastest, mut broken) = (Vec::new(), 0.0, 0.0_f64, true);
        for layer in &profile.layers {
            let pieces = radius.map_or_else(|| vec![*layer], |radius| flatten(layer, top, radius));
            top += layer.thickness;
            let (Some(first), Some(last)) = (pieces.first().copied(), pieces.last().copied()) else { break };
            let (upper, lower) = (first.top_velocity, last.bottom_velocity);
            if !flat.is_empty() && upper > fastest * (1.0 + 1e-9) {
                fan.add(&flat, [fastest, upper], RayKind::Reflected, broken, radius);
                broken = false;
            }
            broken |= upper < fastest * (1.0 - 1e-9);
            if upper == lower && upper > fastest {
                let critical = fan.branches.last().and_then(|branch| branch.last()).map_or(0.0, |ray| ray.distance);
                fan.grazing_from = fan.grazing_from.min(critical);
            }
            fastest = fastest.max(upper);
            flat.extend(pieces);
            if lower > fastest {
                fan.add(&flat, [fastest, lower], RayKind::Turning, broken, radius);
            }
            (broken, fastest) = (lower <= fastest, fastest.max(lower));
        }
        fan
    }

    /// Adds the rays that are horizontal at `velocities` from the first to the second.
    fn add(&mut self, flat: &[ProfileLayer], velocities: [f64; 2], kind: RayKind, broken: bool, radius: Option<f64>) {
        if broken {
            self.branches.push(Vec::new());
        }
        // Distance changes as the square root of velocity at the start, so the rays are closer there.
        let ray = |step: u32| {
            let fraction = (f64::from(step) / f64::from(RAYS_PER_BRANCH)).powi(2).clamp(1e-8, 1.0 - 1e-12);
            let p = 1.0 / (velocities[0] * (velocities[1] / velocities[0]).powf(fraction));
            let [mut distance, mut time, mut depth] = [0.0; 3];
            for layer in flat {
                let [x, t, z] = cross(layer, p);
                (distance, time, depth) = (distance + 2.0 * x, time + 2.0 * t, depth + z);
                if layer.bottom_velocity * p >= 1.0 {
                    break;
                }
            }
            let turning_depth = radius.map_or(depth, |radius| -radius * (-depth / radius).exp_m1());
            FanRay { ray_parameter: p, distance, time, turning_depth, kind }
        };
        if let Some(branch) = self.branches.last_mut() {
            branch.extend((u32::from(!broken)..=RAYS_PER_BRANCH).map(ray));
        }
    }

    /// The ranges of distance over which a branch folds back, so that three rays arrive.
    pub fn triplications(&self) -> Vec<[f64; 2]> {
        let mut folds = Vec::new();
        for branch in &self.branches {
            let steps: Vec<[f64; 2]> = branch.windows(2).map(|pair| [pair[1].distance, pair[0].distance]).collect();
            let runs = steps.chunk_by(|a, b| (a[0] < a[1]) == (b[0] < b[1])).skip(1);
            folds.extend(runs.filter(|run| run[0][0] < run[0][1]).map(|run| [run[run.len() - 1][0], run[0][1]]));
        }
        folds
    }

    /// The ranges of distance that no ray reaches, between distances that rays do.
    pub fn shadows(&self) -> Vec<[f64; 2]> {
        let span = |branch: &Vec<FanRay>| seistomo_model::statistics::extent(branch.iter().map(|ray| ray.distance));
        let mut spans: Vec<(f64, f64)> = self.branches.iter().map(span).collect();
        spans.extend(self.grazing_from.is_finite().then_some((self.grazing_from, f64::INFINITY)));
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut shadows = Vec::new();
        let mut reached = spans.first().map_or(0.0, |first| first.1);
        for (from, to) in spans.into_iter().skip(1) {
            if from > reached {
                shadows.push([reached, from]);
            }
            reached = reached.max(to);
        }
        shadows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Gradient;

    fn fan(rows: &[[f64; 2]], radius: Option<f64>) -> Fan {
        let mut profile = Profile::through(rows);
        profile.layers.pop();
        Fan::new(&profile, radius)
    }

    #[test]
    fn a_linear_gradient_gives_circular_rays() {
        let fan = fan(&[[0.0, 500.0], [10.0, 1100.0], [30.0, 2300.0]], None);
        let gradient = Gradient { surface_velocity: 500.0, gradient: 60.0 };
        assert_eq!((fan.branches.len(), fan.triplications(), fan.shadows()), (1, vec![], vec![]));
        for ray in &fan.branches[0] {
            assert!((ray.time - gradient.first_arrival(ray.distance)).abs() < 1e-9);
            assert!((ray.turning_depth - gradient.turning_depth(ray.distance)).abs() < 1e-6);
        }
    }

    #[test]
    fn a_uniform_sphere_gives_chords() {
        let radius = 6.371e6;
        let fan = fan(&[[0.0, 8000.0], [radius, 8000.0]], Some(radius));
        assert!(fan.branches[0].last().unwrap().distance > 3.13 * radius);
        for ray in fan.branches[0].iter().filter(|ray| ray.distance > 0.3 * radius) {
            let half = 0.5 * ray.distance / radius;
            assert!((ray.time * 8000.0 / (2.0 * radius * half.sin()) - 1.0).abs() < 1e-5, "{ray:?}");
            assert!((ray.ray_parameter * 8000.0 - half.cos()).abs() < 1e-4, "{ray:?}");
            assert!((ray.turning_depth / radius - (1.0 - half.cos())).abs() < 1e-4, "{ray:?}");
        }
    }

    #[test]
    fn a_jump_triplicates_and_a_slow_zone_casts_a_shadow() {
        // The ray that grazes 10 m down, at 1100 m/s, lands at 2 √(1100² − 500²) / 60.
        let grazing = 2.0 * (1100_f64.powi(2) - 500_f64.powi(2)).sqrt() / 60.0;
        let folds = fan(&[[0.0, 500.0], [10.0, 1100.0], [10.0, 2000.0], [40.0, 3000.0]], None).triplications();
        assert!(folds.len() == 1 && (folds[0][1] - grazing).abs() < 1e-3, "{folds:?}");
        let shadows = fan(&[[0.0, 500.0], [10.0, 1100.0], [10.0, 900.0], [60.0, 1500.0]], None).shadows();
        assert!(shadows.len() == 1 && (shadows[0][0] - grazing).abs() < 1e-3, "{shadows:?}");
    }
}
