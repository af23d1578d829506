//! S waves beside a P section, on its grid.
//!
//! Two grounds are tried: one with the structure of the P section, and the one that the S picks would have alone.
//! Where the two sections then have a Vp/Vs that no ground has, they are fitted again in turn until they agree.

use seistomo_invert::Pilot;
use seistomo_invert::parts::{Alike, Ceiling, Leeway};
use seistomo_model::statistics::median;
use seistomo_model::{LEAST_VP_VS, Model, Outside, Picks};
use seistomo_rays::Tracer;

use crate::error::Error;
use crate::options::Style;
use crate::recipe::Recipe;
use crate::solve::Solution;

/// The leeway of the first turn is that of a cell which the picks hardly see, so each wave gives way where that costs its
/// picks least. That of the last is within the margin of a bound.
const LEEWAY: (f64, f64) = (0.4, 0.0125);
/// The turns from the one to the other. With a third as many, the second wave was left 6 % worse fitted.
const TURNS: i32 = 16;
/// The steps of a turn: one to meet the other wave, and one to win back the fit.
const STEPS_PER_TURN: usize = 2;
/// The times through the P section of at most this many S picks are compared with their own.
const MOST_COMPARED: usize = 500;

/// The P section that S picks are inverted beside.
#[derive(Clone, Debug)]
pub struct Compressional {
    pub(crate) section: Model,
    /// The usual ratio of the S picks' times to those of P waves between the same stations.
    pub ratio: f64,
}

impl Compressional {
    /// The `section`, for these `shear` picks.
    pub fn new(section: &Model, shear: &Picks, tracer: Tracer) -> Result<Self, Outside> {
        let section = section.clone().with_reflectors([]);
        let first = shear.first_arrivals();
        let some = first.select(&Vec::from_iter((0..first.len()).step_by(first.len().div_ceil(MOST_COMPARED).max(1))));
        let ratios = some.times.iter().zip(tracer.times(&section, &some.survey)?).map(|(of_s, of_p)| of_s / of_p);
        let ratio = median(ratios).unwrap_or(LEAST_VP_VS);
        Ok(Self { section, ratio })
    }

    /// The recipe that has its structure, beside the `flexible` one of the S picks alone.
    pub(crate) fn recipe(&self, flexible: &Recipe) -> Recipe {
        let alike = Alike::new(self.section.clone(), self.ratio.max(LEAST_VP_VS));
        Recipe { alike: Some(alike), style: Style::Smooth, ..flexible.clone() }
    }
}

/// Whether the `shared` pilot is a better account of the picks than their `own`, by Schwarz's criterion. Either can fit
/// them, but a structure that is not theirs takes many more unknowns to undo.
pub(crate) fn is_better(shared: &Pilot, own: &Pilot) -> bool {
    let cost = |pilot: &Pilot| {
        let picks = pilot.picks.len() as f64;
        2.0 * picks * pilot.noise.size.ln() + (picks - pilot.spare_picks) * picks.ln()
    };
    cost(shared) < cost(own)
}

/// Makes Vp/Vs at least √2 in every cell of the sections `of_p` and `of_s`, which are on one grid.
///
/// The P section gives way only if S rays cross a cell that needs it.
pub fn reconcile(of_p: &mut Solution, of_s: &mut Solution) -> Result<(), Error> {
    let is_short = |of_p: &Solution, of_s: &Solution, cell: usize| {
        of_s.model().slowness()[cell] < LEAST_VP_VS * of_p.model().slowness()[cell]
    };
    for turn in 0..TURNS {
        let deviation = LEEWAY.0 * (LEEWAY.1 / LEEWAY.0).powf(f64::from(turn) / f64::from(TURNS - 1));
        if !of_s.coverage().cells_with_rays().any(|cell| is_short(of_p, of_s, cell)) {
            break;
        }
        of_s.refit(Leeway { other: of_p.model().clone(), is_other_p: true, deviation }, STEPS_PER_TURN)?;
        of_p.refit(Leeway { other: of_s.model().clone(), is_other_p: false, deviation }, STEPS_PER_TURN)?;
    }
    if (0..of_p.model().grid().cells()).any(|cell| is_short(of_p, of_s, cell)) {
        of_s.refit(Ceiling(of_p.model().clone()), usize::MAX)?;
    }
    Ok(())
}
