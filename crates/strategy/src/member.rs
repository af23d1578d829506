//! A member of an ensemble: the same plan from another start, with its picks resampled.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use seistomo_invert::{Candidate, Problem, Start};
use seistomo_model::{Point, Polyline};

use crate::options::Style;
use crate::recipe::Recipe;

/// Standard deviations of the logarithm of the starting velocities, of their contrast, of each
/// thickness, and of the reflector's depth: about how far two interpreters' starts differ.
const VELOCITY: f64 = 0.1;
const CONTRAST: f64 = 0.15;
const THICKNESS: f64 = 0.25;
const REFLECTOR: f64 = 0.05;
/// No velocity counts as further than this in log from the usual one, which keeps its change finite.
const WIDEST_CONTRAST: f64 = 3.0;

/// The problem and the start of one member. They depend on `seed` and `member` alone.
pub(crate) fn draw(
    problem: &Problem,
    recipe: &Recipe,
    start_of: impl Fn(&Recipe) -> Candidate,
    seed: u64,
    member: u64,
) -> (Problem, Candidate) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(member);
    let mut counts = vec![0.0; problem.picks.len()];
    for _ in 0..counts.len() {
        counts[random.random_range(0..problem.picks.len() as u64) as usize] += 1.0;
    }
    let mut normal = move || random.sample::<f64, _>(StandardNormal);

    // First arrivals seldom tell a jump from a steep gradient, so the members take turns at each.
    let mut recipe = recipe.clone();
    if recipe.can_jump() && member.is_multiple_of(2) {
        recipe.style = if recipe.style == Style::Sharp { Style::Graded } else { Style::Sharp };
    }
    let mut candidate = start_of(&recipe);
    let (shift, stretch) = (VELOCITY * normal(), CONTRAST * normal());
    let usual = seistomo_model::statistics::median(problem.picks.apparent_velocities()).unwrap_or(1.0);
    let changed = |velocity: f64| {
        velocity * (shift + stretch * (velocity / usual).ln().clamp(-WIDEST_CONTRAST, WIDEST_CONTRAST)).exp()
    };
    match &mut candidate.start {
        Start::Layers(profile, _) | Start::Profile(profile) => {
            for layer in &mut profile.layers {
                layer.thickness *= (THICKNESS * normal()).exp();
                layer.top_velocity = changed(layer.top_velocity);
                layer.bottom_velocity = changed(layer.bottom_velocity);
            }
        }
        Start::Shape(shape) => shape.perturb(changed, || THICKNESS * normal()),
        Start::Model(model) => {
            let slowness = model.velocities().into_iter().map(|velocity| 1.0 / changed(velocity)).collect();
            *model = model.with_cells(model.grid().clone(), slowness).unwrap_or_else(|_| model.clone());
        }
    }
    if let Some((reflector, first)) = candidate.reflector.as_mut().zip(recipe.reflector) {
        let drop = REFLECTOR * normal() * first.depth;
        reflector.start = Polyline::new(first.line.points().iter().map(|p| Point::new(p.x, p.z - drop)).collect())
            .unwrap_or(first.line);
    }
    (Problem { counts, ..problem.clone() }, candidate)
}
