//! Choosing the settings and the starting model from the picks: empirical Bayes.
//!
//! The weight that makes the picks most probable gives its penalty a value equal to the number of
//! parameters that the picks determine in that group of unknowns (MacKay's rule). Those numbers are
//! traces of the resolution matrix, estimated by solving for random picks beside the real ones.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use seistomo_model::Outside;
use seistomo_model::statistics::{extent, median, quantile};

use crate::fit::{Fit, STEP};
use crate::group::{ByGroup, Group};
use crate::lsqr::Options;
use crate::{Candidate, Lanes, Problem, Settings};

/// One lane for the picks, and three for random ones.
const LANES: usize = 4;
/// A survey of more picks than this is judged by a part of it.
const MOST_PICKS: usize = 4000;
/// Iterations of each candidate. The weights adapt once the first few have brought the model close.
const ITERATIONS: usize = 8;
const FIXED_ITERATIONS: usize = 2;
/// The power of the ratio by which a weight changes. MacKay's own ½ converges more slowly.
const ADAPTATION: f64 = 0.7;
/// Stated errors may cover more than scatter, so the damping rises until the noise left is at least
/// this fraction of them.
const CLOSEST_FIT: f64 = 0.85;
/// A candidate's score is its misfit plus this much for each parameter that it uses.
const PARAMETER_COST: f64 = 0.5;
/// A later candidate pays this instead, and so must be clearly better than the first: the misfit
/// alone can seldom tell a jump from a steep gradient.
const RIVAL_PARAMETER_COST: f64 = 0.95;

/// The first guess of each weight counts as this many determined parameters. That steadies the
/// weights of the groups of which the picks say little.
fn belief(group: Group) -> f64 {
    match group {
        Group::Departure | Group::Reflector => 2.0,
        Group::Thicknesses | Group::LayerVelocities => 12.0,
        Group::Delays => 1.0,
    }
}

/// Which settings are left to choose. The others keep the values given.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Open {
    /// [`Settings::damping`].
    pub damping: bool,
    /// [`Settings::interface_damping`].
    pub interface_damping: bool,
    /// [`Settings::layer_damping`].
    pub layer_damping: bool,
    /// [`Settings::delay_error`].
    pub delay_error: bool,
    /// [`Settings::reflector_damping`].
    pub reflector_damping: bool,
    /// If the errors are estimates, the least fraction to which they may be lowered.
    pub errors: Option<f64>,
}

/// The result of [`choose`].
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// Index of the best candidate.
    pub candidate: usize,
    /// The settings for it.
    pub settings: Settings,
    /// The noise that it leaves, in units of the errors. Under 1, the errors may be lowered by this factor.
    pub noise: f64,
    /// Whether its rays reach the bottom of the grid.
    pub too_shallow: bool,
}

/// Fits every candidate, of which there is at least one, while adapting the `open` settings from the values in `settings`, and
/// returns the one that explains the picks best for the parameters that it uses.
pub fn choose(problem: &Problem, candidates: &[Candidate], settings: Settings, open: Open) -> Result<Choice, Outside> {
    let part = representative_part(problem);
    let problem = part.as_ref().unwrap_or(problem);
    let run = |(index, candidate)| {
        // Rays straight from the search, not bent, are good enough to weigh the settings.
        let mut trial = Trial::new(
            index,
            Fit::new(problem, candidate, settings, problem.tracer.with_tolerance(f64::INFINITY), None)?,
            open,
        );
        (0..ITERATIONS).try_for_each(|iteration| trial.iterate(iteration >= FIXED_ITERATIONS))?;
        Ok(trial)
    };
    let mut trials: Vec<Trial<'_>> = candidates.par_iter().enumerate().map(run).collect::<Result<_, _>>()?;
    let noise = extent(trials.iter().map(|trial| trial.fit.noise)).0;
    trials.sort_by(|a, b| a.score(noise).total_cmp(&b.score(noise)));
    let best = &trials[0];
    let too_shallow = best.fit.state.rays.rays_at_bottom(&problem.grid).is_some();
    Ok(Choice { too_shallow, candidate: best.index, settings: best.fit.settings, noise: best.fit.noise })
}

/// The middle of a long line, with shots left out if need be. `None` if the whole is small enough.
fn representative_part(problem: &Problem) -> Option<Problem> {
    let (survey, grid) = (&problem.picks.survey, &problem.grid);
    if survey.len() <= MOST_PICKS {
        return None;
    }
    let middle = median((0..survey.len()).map(|pick| survey.ends(pick).0.x))?;
    let distance = |pick: usize| {
        let (source, receiver) = survey.ends(pick);
        (source.x - middle).abs().max((receiver.x - middle).abs())
    };
    let enough = quantile((0..survey.len()).map(distance), MOST_PICKS as f64 / survey.len() as f64)?;
    let reach = enough.max(survey.longest_offset());
    let near: Vec<usize> = (0..survey.len()).filter(|&pick| distance(pick) <= reach).collect();
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let share = MOST_PICKS as f64 / near.len() as f64;
    let picks: Vec<usize> = near.into_iter().filter(|_| random.random::<f64>() < share).collect();
    (!picks.is_empty())
        .then(|| problem.part(&picks, grid.column_at(middle - reach)..grid.column_at(middle + reach) + 1))
}

/// One candidate in the running.
struct Trial<'a> {
    index: usize,
    fit: Fit<'a>,
    open: Open,
    first: Settings,
    /// Random picks of ±1 error in all lanes but the first.
    probes: Vec<Lanes<LANES>>,
    /// The unknowns that fitted them at the last iteration.
    responses: Vec<Lanes<LANES>>,
    /// Parameters determined in each group.
    resolved: ByGroup<f64>,
}

impl<'a> Trial<'a> {
    fn new(index: usize, fit: Fit<'a>, open: Open) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut probe = || {
            Lanes(std::array::from_fn(|lane| {
                if lane == 0 {
                    0.0
                } else if random.random() {
                    1.0
                } else {
                    -1.0
                }
            }))
        };
        let probes = (0..fit.problem.picks.len()).map(|_| probe()).collect();
        let responses = vec![Lanes::ZERO; fit.parameters.len()];
        let mut trial = Self { index, first: fit.settings, fit, open, probes, responses, resolved: ByGroup::default() };
        trial.update_noise();
        trial
    }

    /// The noise in units of the errors. Residuals are smaller by what the parameters have absorbed.
    fn measured_noise(&self) -> f64 {
        let freedom = (1.0 - self.resolved.total() / self.probes.len() as f64).max(0.25);
        self.fit.residual_scale() / freedom.sqrt()
    }

    fn update_noise(&mut self) {
        self.fit.noise = self.measured_noise().max(self.open.errors.unwrap_or(1.0));
    }

    fn iterate(&mut self, adapt: bool) -> Result<(), Outside> {
        let objective = self.fit.objective();
        let system = self.fit.system(&objective);
        let Some(mut solver) = system.solver::<LANES>() else { return Ok(()) };
        let mut right_hand_side = solver.product(&self.responses);
        for (index, side) in right_hand_side.iter_mut().enumerate() {
            *side = self.probes.get(index).copied().unwrap_or(Lanes::ZERO) - *side;
            side.0[0] = objective.right_hand_side[index];
        }
        let solution = solver.solve(right_hand_side, &Options { max_iterations: 20, ..STEP });
        if !Lanes::norm(&solution).0.iter().all(|norm| norm.is_finite()) {
            return Ok(());
        }
        let step: Vec<f64> = solution.iter().map(|change| change.0[0]).collect();
        for (response, &change) in self.responses.iter_mut().zip(&solution) {
            *response += change;
            response.0[0] = 0.0;
        }
        self.resolved = self.count_resolved(&solver.back_projection(&self.probes));

        let stepped: Vec<f64> = self.fit.state.unknowns.iter().zip(&step).map(|(u, change)| u + change).collect();
        let residuals = objective.prior.residuals(&stepped);
        let penalties =
            ByGroup::new(|group| residuals[objective.prior.rows[group].clone()].iter().map(|r| r * r).sum());
        self.fit.advance(&objective, &step)?;
        if adapt {
            self.reweight(penalties);
        }
        self.update_noise();
        Ok(())
    }

    fn count_resolved(&self, back_projection: &[Lanes<LANES>]) -> ByGroup<f64> {
        let mut resolved = ByGroup::<f64>::default();
        for (unknown, (&response, &projection)) in self.responses.iter().zip(back_projection).enumerate() {
            let mean = (response * projection).0.iter().sum::<f64>() / (LANES - 1) as f64;
            resolved[self.fit.parameters.group_of(unknown)] += mean;
        }
        ByGroup::new(|group| resolved[group].max(0.0))
    }

    fn reweight(&mut self, penalties: ByGroup<f64>) {
        let overfit =
            if self.open.errors.is_some() { 0.0 } else { (CLOSEST_FIT / self.measured_noise()).powi(2).min(2.0) };
        let (open, first, settings) = (self.open, self.first, &mut self.fit.settings);
        let adapt = |group: Group, weight: f64, first: f64| {
            // The belief resists a fall firmly but a rise only gently, or it would cap the weight where
            // the ground is plain, and noise would be fitted.
            let pull = (weight / first).powi(2).min((weight / first).sqrt());
            let ratio = (self.resolved[group] + belief(group)) / (penalties[group] + belief(group) * pull);
            weight * ratio.powf(ADAPTATION).clamp(0.5, 2.0)
        };
        if open.damping {
            settings.damping = adapt(Group::Departure, settings.damping, first.damping).max(overfit * settings.damping);
        }
        if open.interface_damping {
            settings.interface_damping = adapt(Group::Thicknesses, settings.interface_damping, first.interface_damping);
        }
        if open.layer_damping {
            settings.layer_damping = adapt(Group::LayerVelocities, settings.layer_damping, first.layer_damping);
        }
        if open.reflector_damping {
            settings.reflector_damping = adapt(Group::Reflector, settings.reflector_damping, first.reflector_damping);
        }
        if open.delay_error {
            settings.delay_error = 1.0 / adapt(Group::Delays, 1.0 / settings.delay_error, 1.0 / first.delay_error);
        }
    }

    fn score(&self, noise: f64) -> f64 {
        let cost = if self.index == 0 { PARAMETER_COST } else { RIVAL_PARAMETER_COST };
        self.fit.misfit(&self.fit.state.residuals, noise) + cost * self.resolved.total()
    }
}
