//! A first inversion in few unknowns, which finds its own weights: empirical Bayes.
//!
//! Its normal equations are small enough to solve and to invert exactly, so nothing in it is random. It takes a
//! fixed number of steps and makes no decisions, so its answer changes little when the picks do.

mod basis;
mod envelope;
mod factor;
mod interval;
mod normal;
mod posterior;
mod rays;
mod schedule;
mod sensitivity;
mod squares;
mod terms;
mod tile;
mod weights;

use seistomo_model::statistics::{quantile, rms};
use seistomo_model::{Grid, Model, Outside, Polyline};

use self::basis::{Basis, Expansion};
use self::normal::Normal;
use self::posterior::Posterior;
use self::schedule::{FIRST_AVERAGED, Schedule};
use self::sensitivity::Sensitivities;
use crate::fit::Fit;
use crate::group::{ByGroup, Group};
use crate::parameters::Parameters;
use crate::sparse::row;
use crate::{Candidate, Guess, Noise, Problem, Settings, Start, Steps};

/// The weights adapt from this iteration on. The first ones only bring the model close.
const FIRST_ADAPTED: usize = 2;
/// The fraction of a step that is taken with averaged derivatives.
const LATE_STRIDE: f64 = 0.5;
/// From this iteration on, the pattern of the residuals is mostly that of the noise.
const FIRST_WITH_PATTERN: usize = 4;
/// A step is shortened smoothly, so that all but a hundredth of the logarithms change by less than the first number,
/// and the rest by less than the second. A thinning segment, which moves little else, is always among the rest.
/// Longer steps let rounding decide which of two models is reached.
const LARGEST_CHANGE: (f64, f64) = (0.35, 0.8);
const UNCLIPPED: f64 = 0.99;
/// A rise of the objective by the fraction r divides the stride by 1 + r times the first number, up to the second.
const SETBACK: (f64, f64) = (5.0, 3.0);
/// The stride then recovers by this factor at each step.
const RECOVERY: f64 = 1.2;
/// Rays are bent to this fraction of their time: a tenth of the least noise.
const RAY_TOLERANCE: f64 = 2e-4;
/// The depth that the rays reach is that of all but this fraction of them.
const DEEPEST_RAYS: f64 = 0.01;

/// What a pilot found.
#[derive(Clone, Debug)]
pub struct Pilot {
    /// The weights that make the picks most probable.
    pub settings: Settings,
    /// The noise that is left.
    pub noise: Noise,
    /// The depth that its rays reach, in metres.
    pub ray_depth: f64,
    /// The reflector, if there is one.
    pub reflector: Option<Polyline>,
    /// Its start, with the shared unknowns of any shape as it found them, and its own model as the first guess.
    pub candidate: Candidate,
    grid: Grid,
    basis: Basis,
    /// `None` if rounding has made the problem singular.
    posterior: Option<Posterior>,
}

impl Pilot {
    /// Fits `problem` from `candidate`, adapting every weight from its value in `first`.
    ///
    /// Only the ratios of the problem's errors are read. In a robust fit of a [`Shape`](crate::Shape), the noise may
    /// grow with offset and be shared by neighbours. It is taken to be at least `least_noise` seconds.
    pub fn run(
        problem: &Problem,
        candidate: &Candidate,
        first: Settings,
        least_noise: f64,
        steps: &Steps<'_>,
    ) -> Result<Self, Outside> {
        let schedule = Schedule::new(candidate.reflector.is_some(), problem.picks.len());
        steps.expect(schedule.iterations);
        let tracer = problem.tracer.with_frequency(None).with_tolerance(RAY_TOLERANCE);
        let tracer = if schedule.sketches { tracer.sharing() } else { tracer };
        let mut fit = Fit::new(problem, candidate, first, tracer, None)?;
        let (grid, survey) = (&problem.grid, &problem.picks.survey);
        let basis = Basis::new(&fit.parameters, grid, survey.shots(), survey.longest_offset(), first.smoothing[0]);
        let expansion = basis.expansion(&fit.parameters, grid);
        let has_pattern = first.robust && matches!(candidate.start, Start::Shape(_));
        let mut sensitivities = Sensitivities::new(survey.len(), basis.band..basis.len());
        let mut noise = Noise::plain(rms(fit.state.residuals.iter().copied()).max(f64::MIN_POSITIVE));
        let (mut resolved, mut last, mut depth) = (ByGroup::<f64>::default(), None, None);
        for iteration in 0..schedule.iterations {
            noise.measure_size(problem, &fit.state.residuals, resolved.total(), first.robust);
            if has_pattern && iteration >= FIRST_WITH_PATTERN {
                noise.measure_pattern(problem, &fit.state.residuals);
            }
            noise.size = noise.size.max(least_noise);
            (fit.errors, fit.inflation) = (noise.of_picks(problem), noise.inflation());

            if schedule.is_traced(iteration) {
                sensitivities.blend(schedule.share_of_rays(iteration), &fit, &basis, &expansion);
                depth = schedule.has_final_rays(iteration).then(|| ray_depth(&fit));
                fit.state.drop_derivatives();
            }
            let (objective, earlier) = (fit.objective(), last.take().filter(|_| !schedule.is_traced(iteration)));
            let normal = last.insert(Normal::new(&sensitivities, &objective, &basis, &expansion, earlier));
            let Some(factor) = normal.damped_factor(&basis, schedule.keeps_normal(iteration)) else {
                last = None;
                break;
            };
            let step = factor.solve(&normal.side);
            let penalties = objective.prior.penalties(&moved(&fit.state.unknowns, &step, &expansion));

            let stride = fit.stride * if iteration > FIRST_AVERAGED { LATE_STRIDE } else { 1.0 };
            let next = moved(&fit.state.unknowns, &shortened(&step, stride, &basis.groups), &expansion);
            let before = fit.value(&objective);
            fit.allow_sketches(schedule.may_sketch(iteration + 1));
            let (arrived, determined) = rayon::join(
                || if schedule.is_traced(iteration + 1) { fit.move_to(next) } else { fit.glide_to(next) },
                || schedule.is_traced(iteration).then(|| normal.resolved(&factor.inverse(), &basis.groups)),
            );
            arrived?;
            resolved = determined.unwrap_or(resolved);
            if iteration >= FIRST_ADAPTED {
                fit.settings = weights::adapted(fit.settings, iteration - FIRST_ADAPTED, first, &resolved, &penalties);
            }
            let rise = (fit.value(&objective) / before).ln().max(0.0);
            fit.stride = (fit.stride * RECOVERY / (1.0 + SETBACK.0 * rise).min(SETBACK.1)).min(1.0);
            steps.advance();
        }
        noise.measure_size(problem, &fit.state.residuals, resolved.total(), first.robust);
        noise.size = noise.size.max(least_noise);
        Ok(Self {
            settings: fit.settings,
            noise,
            ray_depth: depth.unwrap_or_else(|| ray_depth(&fit)),
            reflector: fit.state.model.reflector().cloned(),
            candidate: found(candidate, &fit),
            grid: grid.clone(),
            basis,
            posterior: last.map(Posterior::Normal),
        })
    }

    /// Its reference model on the grid of `problem`: its own model, without the departure.
    pub fn reference(&self, problem: &Problem) -> Model {
        let parameters = Parameters::new(problem, &self.candidate);
        let mut unknowns = parameters.start();
        for column in 0..problem.grid.columns() {
            unknowns[parameters.departure(column, 0)..parameters.field(column, 0)].fill(0.0);
        }
        parameters.model(&parameters.section(&unknowns))
    }
}

/// `unknowns` after a pilot's `step`.
fn moved(unknowns: &[f64], step: &[f64], expansion: &Expansion) -> Vec<f64> {
    let change = |parts: &[(usize, f64); 4]| parts.iter().map(|&(unknown, weight)| weight * step[unknown]).sum::<f64>();
    unknowns.iter().zip(expansion).map(|(now, parts)| now + change(parts)).collect()
}

/// At most the fraction `stride` of a `step`, whose unknowns are of these `groups`.
fn shortened(step: &[f64], stride: f64, groups: &[Group]) -> Vec<f64> {
    let within = |limit: f64, size: f64| 1.0 / 1.0_f64.hypot(size / limit);
    let logarithms = step.iter().zip(groups).filter(|entry| !matches!(entry.1, Group::Delays | Group::Profile));
    let large = quantile(logarithms.map(|entry| entry.0.abs()), UNCLIPPED).unwrap_or(0.0);
    let part = |(change, &group): (&f64, &Group)| {
        let change = change * stride * within(LARGEST_CHANGE.0, large);
        if group == Group::Delays { change } else { change * within(LARGEST_CHANGE.1, change) }
    };
    step.iter().zip(groups).map(part).collect()
}

fn ray_depth(fit: &Fit<'_>) -> f64 {
    let (grid, lengths) = (&fit.problem.grid, fit.state.rays.lengths());
    let deepest = |pick: usize| row(lengths, pick).0.iter().map(|&cell| cell as usize % grid.rows()).max();
    let depths = (0..lengths.rows()).filter_map(deepest).map(|row| grid.depths()[row]);
    quantile(depths, 1.0 - DEEPEST_RAYS).unwrap_or(0.0)
}

fn found(candidate: &Candidate, fit: &Fit<'_>) -> Candidate {
    let (mut found, unknowns) = (candidate.clone(), &fit.state.unknowns);
    if let Start::Shape(shape) = &mut found.start {
        (shape.shared, shape.free) = (unknowns[fit.parameters.shared()].to_vec(), false);
    }
    let shots = fit.problem.picks.survey.shots().iter().copied();
    found.guess = Some(Guess {
        grid: fit.problem.grid.clone(),
        columns: unknowns[..fit.parameters.delays().start].to_vec(),
        delays: shots.zip(unknowns[fit.parameters.delays()].iter().copied()).collect(),
    });
    found
}
