//! What to be wary of in a finished inversion.

use seistomo_invert::StopReason;
use seistomo_model::{Point, Tomogram};
use seistomo_rays::Method;
use seistomo_strategy::Inversion;

use crate::misfit::{BEYOND_DOUBT, Misfit, is_useless, scatter, usual_misfit};

/// A velocity within this factor of a bound is at it, since that is where it is eased in.
const NEAR_BOUND: f64 = 1.02;
/// A few cells at a bound, or a few mispicks, are ordinary. More than this fraction are not.
pub(crate) const ORDINARY_SHARE: f64 = 0.02;
/// A limit under this many iterations can be what stopped the fit; most inversions need fewer.
const FEW_ITERATIONS: usize = 10;
/// Rays that stay within this fraction of the grid's depth have not dived.
const AT_SURFACE: f64 = 0.1;
/// A shot delay of this many pick errors is no accident of the noise.
pub(crate) const LARGE_DELAY: f64 = 3.0;

/// The P-wave velocity, in m/s, of the fastest common rock near the surface (dolomite, gabbro), and that of the
/// uppermost mantle (Christensen and Mooney, 1995, with a margin).
const FASTEST_ROCK: (f64, f64) = (7000.0, 8600.0);
/// The depth, in metres, from which mantle can be met: that of the thinnest ocean crust.
const SHALLOWEST_MANTLE: f64 = 5000.0;
/// A wave faster than this, in m/s, is radar.
const RADAR: f64 = 1e6;

/// Something that the user should know of a section. Times are in seconds and lengths in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the fields are named in the text of their variant")]
pub enum Concern {
    /// The residuals, of this `rms`, are far beyond the usual `error`.
    Unfitted { rms: f64, error: f64, cause: Cause },
    /// Most residuals are about as large as their errors, but some raise χ² to this.
    Loose(f64),
    /// The usual residual is this share of the usual time, and the errors are as large.
    Scattered(f64),
    /// The limit of this many iterations ended a fit that was still improving.
    StillImproving(usize),
    /// The solver could not improve on the model after this many iterations, although it had not converged.
    Stalled(usize),
    /// So many `rays` reach the bottom of the grid, at this `depth`.
    RaysAtBottom { rays: usize, depth: f64 },
    /// Cells with rays are at one of these bounds.
    AtBound([f64; 2]),
    /// So many `cells` with rays are faster than rock; the worst has this `velocity` at this `x` and `depth`.
    TooFast { cells: usize, velocity: f64, x: f64, depth: f64 },
    /// This `count` of the picks `used` were down-weighted.
    Mispicks { count: usize, used: usize },
    /// The largest `delay` is that of this `shot`.
    Delays { shot: Point, delay: f64 },
}

/// The likely reason for which the picks are not fitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The limit of iterations is low.
    FewIterations,
    /// The rays are straight.
    StraightRays,
    /// The start keeps the rays at the surface.
    SurfaceStart,
    /// The grid is too shallow.
    ShallowGrid,
    /// The stations are not where they are said to be.
    Positions,
    /// The velocity bounds.
    Bounds,
    /// Most picks are fitted, and some stretches of them are not.
    SomePicks,
    /// Nothing shows.
    Unknown,
}

impl Concern {
    /// Whether it counts against the verdict by itself. That weighs the fit and the mispicks in its own way, and
    /// delays have been allowed for.
    pub fn is_doubt(&self) -> bool {
        !matches!(
            self,
            Self::Unfitted { .. } | Self::Loose(_) | Self::Scattered(_) | Self::Mispicks { .. } | Self::Delays { .. }
        )
    }
}

/// All that is worth a warning in an inversion that has this `misfit`.
pub fn concerns(inversion: &Inversion, misfit: Misfit) -> Vec<Concern> {
    let Inversion { tomogram, chosen, .. } = inversion;
    let used = tomogram.used_picks().len();
    let iterations = tomogram.history.len() - 1;
    let error = tomogram.usual_error();
    let mut concerns = Vec::new();
    let fit = tomogram.history[iterations];
    match misfit {
        Misfit::Within => {}
        Misfit::Loose => concerns.push(Concern::Loose(fit.chi2)),
        Misfit::Beyond => concerns.push(Concern::Unfitted { rms: fit.rms, error, cause: cause(inversion) }),
        Misfit::Scattered => concerns.extend(scatter(tomogram).map(Concern::Scattered)),
    }
    if misfit != Misfit::Beyond && inversion.stop == StopReason::MaxIterations && iterations > 0 {
        concerns.push(Concern::StillImproving(iterations));
    }
    if inversion.stop == StopReason::NoImprovement {
        concerns.push(Concern::Stalled(iterations));
    }
    if let Some(rays) = inversion.rays_at_bottom {
        concerns.push(Concern::RaysAtBottom { rays, depth: tomogram.model.grid().depth() });
    }
    if is_at_bounds(inversion) {
        concerns.push(Concern::AtBound(chosen.bounds));
    }
    concerns.extend(too_fast(tomogram));
    let count = (0..tomogram.picks.len()).filter(|&pick| tomogram.is_downweighted(pick)).count();
    if count as f64 > ORDINARY_SHARE * used as f64 {
        concerns.push(Concern::Mispicks { count, used });
    }
    let delays = tomogram.picks.survey.shots().iter().zip(&tomogram.delays);
    let largest = delays.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    if let Some((&shot, &delay)) = largest.filter(|entry| entry.1.abs() > LARGE_DELAY * error) {
        concerns.push(Concern::Delays { shot, delay });
    }
    concerns
}

fn too_fast(Tomogram { model, coverage, .. }: &Tomogram) -> Option<Concern> {
    let grid = model.grid();
    let depth = |cell: usize| grid.centre_depth(grid.column_and_row(cell).1);
    let velocity = |cell: usize| 1.0 / model.slowness()[cell];
    let excess = |cell: usize| {
        let limit = FASTEST_ROCK.0 + (FASTEST_ROCK.1 - FASTEST_ROCK.0) * (depth(cell) / SHALLOWEST_MANTLE).min(1.0);
        velocity(cell) / limit
    };
    let fast = coverage.cells_with_rays().filter(|&cell| excess(cell) > 1.0 && velocity(cell) < RADAR);
    let worst = fast.clone().max_by(|&a, &b| excess(a).total_cmp(&excess(b)))?;
    Some(Concern::TooFast {
        cells: fast.count(),
        velocity: velocity(worst),
        x: grid.centre(worst).x,
        depth: depth(worst),
    })
}

fn is_at_bounds(Inversion { tomogram, chosen, .. }: &Inversion) -> bool {
    let free = NEAR_BOUND * chosen.bounds[0]..chosen.bounds[1] / NEAR_BOUND;
    let covered = tomogram.coverage.cells_with_rays();
    let held = covered.clone().filter(|&cell| !free.contains(&(1.0 / tomogram.model.slowness()[cell])));
    held.count() as f64 / covered.count() as f64 > ORDINARY_SHARE
}

fn cause(inversion: &Inversion) -> Cause {
    let Inversion { tomogram, chosen, .. } = inversion;
    let grid = tomogram.model.grid();
    let causes = [
        (inversion.stop == StopReason::MaxIterations && tomogram.history.len() <= FEW_ITERATIONS, Cause::FewIterations),
        (chosen.tracer.method() == Method::Straight, Cause::StraightRays),
        (tomogram.coverage.deepest(grid) < AT_SURFACE * grid.depth() && !chosen.has_layers, Cause::SurfaceStart),
        (inversion.rays_at_bottom.is_some(), Cause::ShallowGrid),
        (is_useless(tomogram), Cause::Positions),
        (is_at_bounds(inversion), Cause::Bounds),
        (usual_misfit(tomogram) <= BEYOND_DOUBT, Cause::SomePicks),
    ];
    causes.into_iter().find(|cause| cause.0).map_or(Cause::Unknown, |cause| cause.1)
}
