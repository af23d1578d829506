//! `summary.json`: how an inversion went, and what to be wary of.

use seistomo_invert::{Outcome, StopReason};
use seistomo_model::Tomogram;
use seistomo_model::statistics::{median, rms, rounded};
use seistomo_report::{format_length, format_time};
use serde::{Deserialize, Serialize};

use crate::input::{Checked, SetAside};
use crate::plan::Plan;

/// The picks are not fitted if their residuals spread this many times wider than their errors.
const POOR_FIT: f64 = 2.0;
/// Nor are they if the median residual is this fraction of the median time, whatever their errors.
const USELESS_FIT: f64 = 0.1;
const UNFITTED: &str = "the model does not fit the picks";

/// How an inversion went. Stored results hold it, so a field that is added needs a default.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Summary {
    /// Rows read.
    pub picks_read: usize,
    /// Those inverted.
    pub picks_used: usize,
    /// Cells in the model.
    pub cells: usize,
    /// Gauss-Newton iterations.
    pub iterations: usize,
    /// Root mean square residual of the picks used, in seconds.
    pub rms: f64,
    /// Their mean of (residual / error)².
    pub chi2: f64,
    /// `converged`, `no_improvement` or `max_iterations`.
    pub stop_reason: String,
    /// What the user should know.
    pub warnings: Vec<String>,
    pub(crate) style: String,
    pub(crate) damping: f64,
    pub(crate) pick_error: f64,
    pub(crate) pick_error_from: String,
    pub(crate) deepest_ray: f64,
    pub(crate) depth_of_investigation: f64,
    pub(crate) covered_area: f64,
    /// The fit of each kind of pick, if there are reflections.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) reflections: Option<PhaseFit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) first_arrivals: Option<PhaseFit>,
    pub(crate) shot_delays: Vec<ShotDelay>,
    pub(crate) downweighted: Vec<Downweighted>,
    set_aside: Vec<SetAside>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct PhaseFit {
    pub picks: usize,
    pub rms: f64,
    pub chi2: f64,
}

impl PhaseFit {
    fn new(tomogram: &Tomogram, reflected: bool) -> Option<Self> {
        let (survey, errors) = (&tomogram.picks.survey, tomogram.picks.errors.as_ref()?);
        let own = tomogram
            .used_picks()
            .into_iter()
            .filter(|&pick| survey.has_reflections() && survey.is_reflection(pick) == reflected);
        let residuals: Vec<(f64, f64)> =
            own.filter_map(|pick| Some((tomogram.residual(pick)?, errors[pick]))).collect();
        let chi2 = rms(residuals.iter().map(|(residual, error)| residual / error)).powi(2);
        (!residuals.is_empty()).then(|| Self {
            picks: residuals.len(),
            rms: rms(residuals.iter().map(|entry| entry.0)),
            chi2,
        })
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct ShotDelay {
    pub x: f64,
    pub z: f64,
    pub delay: f64,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Downweighted {
    pub file: String,
    pub line: usize,
    pub residual: f64,
    pub weight: f64,
}

impl Summary {
    pub(crate) fn new(checked: &Checked, plan: &Plan, outcome: &Outcome, tomogram: &Tomogram) -> Self {
        let fit = outcome.history[outcome.history.len() - 1];
        let downweighted = (0..tomogram.picks.len()).filter(|&pick| tomogram.is_downweighted(pick)).map(|pick| {
            let (file, line) = checked.input.origin(pick);
            Downweighted {
                file,
                line,
                residual: tomogram.residual(pick).unwrap_or(0.0),
                weight: tomogram.weights[pick],
            }
        });
        let shots =
            checked.picks.survey.shots().iter().zip(&outcome.delays).filter(|_| plan.settings.delay_error > 0.0);
        let mut summary = Self {
            picks_read: tomogram.picks.len(),
            picks_used: checked.used.len(),
            cells: tomogram.model.grid().cells(),
            iterations: outcome.history.len() - 1,
            rms: fit.rms,
            chi2: fit.chi2,
            stop_reason: outcome.stop.name().to_owned(),
            warnings: checked.input.warnings.clone(),
            style: plan.keys.inversion.style.map_or_else(String::new, |style| format!("{style:?}").to_lowercase()),
            damping: plan.settings.damping,
            pick_error: median(plan.problem.errors.iter().copied()).unwrap_or(0.0),
            pick_error_from: checked.errors.origin().to_owned(),
            deepest_ray: tomogram.coverage.deepest(tomogram.model.grid()),
            depth_of_investigation: tomogram.coverage.depth_of_investigation(tomogram.model.grid()),
            covered_area: tomogram.coverage.covered_area(tomogram.model.grid()),
            reflections: PhaseFit::new(tomogram, true),
            first_arrivals: PhaseFit::new(tomogram, false),
            shot_delays: shots.map(|(shot, &delay)| ShotDelay { x: shot.x, z: shot.z, delay }).collect(),
            downweighted: downweighted.collect(),
            set_aside: checked.input.listed_set_aside(),
        };
        let verdicts = summary.verdicts(checked, plan, outcome, tomogram);
        summary.warnings.extend(verdicts);
        summary
    }

    /// The text of `summary.json`.
    pub fn json(&self) -> String {
        crate::text::to_json(self)
    }

    /// Whether it warns that the picks are not fitted.
    pub(crate) fn is_unfitted(&self) -> bool {
        self.warnings.iter().any(|warning| warning.starts_with(UNFITTED))
    }

    fn verdicts(&self, checked: &Checked, plan: &Plan, outcome: &Outcome, tomogram: &Tomogram) -> Vec<String> {
        let mut warnings = Vec::new();
        let (model, picks) = (&tomogram.model, self.picks_used as f64);
        let [least, most] = plan.problem.knowledge.bounds;
        let at_bound = |&cell: &usize| !(1.02 * least..most / 1.02).contains(&(1.0 / model.slowness()[cell]));
        let covered = tomogram.coverage.cells_with_rays();
        let bounded = covered.clone().filter(at_bound).count() as f64 / covered.count() as f64 > 0.02;
        let at_bottom = outcome.rays.rays_at_bottom(model.grid());
        let unfinished = outcome.stop == StopReason::MaxIterations;

        let usual_residual =
            median(checked.used.iter().filter_map(|&pick| Some(tomogram.residual(pick)?.abs()))).unwrap_or(0.0);
        let useless =
            median(checked.picks.times.iter().copied()).is_some_and(|time| usual_residual > USELESS_FIT * time);
        if outcome.residual_scale > POOR_FIT || useless {
            let straight = plan.problem.tracer.method() == seistomo_rays::Method::Straight;
            let at_surface = self.deepest_ray < 0.1 * model.grid().depth() && !plan.has_layers();
            let causes = [
                (unfinished && self.iterations < 10, "too few iterations: raise inversion.max_iterations"),
                (straight, "straight rays, where the true ones bend: set rays.method=bending"),
                (at_surface, "a start that keeps the rays at the surface: set start.model=layered"),
                (at_bottom.is_some(), "a grid that is too shallow: raise grid.depth"),
                (useless, "wrong station positions: see what `seistomo check` says"),
                (bounded, "the velocity bounds: widen inversion.min_velocity and max_velocity"),
            ];
            let otherwise =
                "pick errors larger than assumed (picks.error), too much inversion.damping, or structure off the line";
            let cause = causes.into_iter().find(|cause| cause.0).map_or(otherwise, |cause| cause.1);
            warnings.push(format!(
                "{UNFITTED}: the residuals are {} RMS, for errors of {}. The likely cause is {cause}",
                format_time(self.rms),
                format_time(self.pick_error)
            ));
        } else if unfinished && self.iterations > 0 {
            warnings.push(format!(
                "the fit was still improving after {} iterations; raise inversion.max_iterations",
                self.iterations
            ));
        }
        if let Some(at_bottom) = at_bottom {
            let depth = format_length(model.grid().depth());
            warnings.push(format!(
                "{at_bottom} rays reach the bottom of the grid, {depth} down, and might go deeper; raise grid.depth"
            ));
        }
        if bounded {
            warnings.push(format!("cells with rays are at a velocity bound ({least} or {most} m/s); widen the bounds if they are not known"));
        }
        if self.downweighted.len() as f64 > 0.02 * picks {
            let percent = rounded(100.0 * self.downweighted.len() as f64 / picks, 2);
            warnings.push(format!(
                "{} picks ({percent} %) fit badly and were down-weighted; summary.json lists their lines",
                self.downweighted.len()
            ));
        }
        let largest = self.shot_delays.iter().max_by(|a, b| a.delay.abs().total_cmp(&b.delay.abs()));
        if let Some(shot) = largest.filter(|shot| shot.delay.abs() > 3.0 * self.pick_error) {
            let delay = format_time(shot.delay);
            warnings.push(format!(
                "shot delays were needed, the largest {delay} at x = {} m; summary.json lists them",
                rounded(shot.x, 8)
            ));
        }
        warnings
    }
}
