//! The band that further shots would leave, by making their picks in draws of the section and inverting again.
//!
//! A posterior holds its weights, its noise and its odds of a jump. Many new picks change those too, and only an
//! inversion shows by how much. The section itself would not serve as the ground: it is smoother than any real one,
//! and its picks would only confirm it.

use rayon::prelude::*;
use seistomo_model::statistics::extent;
use seistomo_model::{Draws, Model, Picks, Sea, Survey, Tomogram};
use seistomo_strategy::{Error, ErrorRule, Observations, Options, PickNoise, invert};

use crate::band::{Depths, REHEARSALS, mean};

/// New picks that are under this share of all are not rehearsed. Even with a quarter, the posterior alone was as true.
const FEW: f64 = 0.2;

/// `model`, which goes on as it ends to any shots of `survey` that lie beyond it.
pub(crate) fn reaching(model: &Model, survey: &Survey) -> Result<Model, Error> {
    let wide = model.grid().widened(extent(survey.shots().iter().map(|shot| shot.x)));
    Ok(model.resample(&wide.map_err(Error::Grid)?))
}

/// A result that shots are to be added to.
pub(crate) struct Rehearsal<'a> {
    pub tomogram: &'a Tomogram,
    pub draws: &'a Draws,
    /// The options that it was inverted with.
    pub options: &'a Options,
    /// What its picks are like.
    pub noise: &'a PickNoise,
    /// The velocity whose depth matters, the stretch, and the mean band there as it is.
    pub velocity: f64,
    pub stretch: [f64; 2],
    pub now: f64,
}

impl Rehearsal<'_> {
    /// The mean band with the `added` pairs, which the posterior foresees as `linear`. The rehearsals count by the
    /// share of the picks that are new, and the posterior by the rest.
    pub fn settle(&self, added: &Survey, linear: f64) -> Result<f64, Error> {
        let share = added.len() as f64 / (added.len() + self.tomogram.used_picks().len()) as f64;
        if share < FEW {
            return Ok(linear);
        }
        Ok(linear * (self.band(added)?.min(self.now) / linear).powf(share))
    }

    fn band(&self, added: &Survey) -> Result<f64, Error> {
        let (own, grid) = (self.options, self.tomogram.model.grid());
        // What the run chose for its own picks is chosen again.
        let options = Options {
            tracer: own.tracer,
            reflector: own.reflector.clone(),
            anisotropy: own.anisotropy,
            known: own.known.clone(),
            ..Options::default()
        };
        let once = |number: u64| {
            let picks = self.picks(added, number)?;
            let all = (0..picks.len()).collect();
            let observations =
                Observations::of_some(picks, all, ErrorRule::Stated, Some(grid.surface_line()), Sea::above(grid))?;
            Ok(Depths::new(&invert(&observations, &options)?.tomogram, self.velocity, self.stretch).band.mean().ln())
        };
        let bands: Vec<f64> = (0..REHEARSALS).into_par_iter().map(once).collect::<Result<_, Error>>()?;
        Ok(mean(bands.into_iter()).exp())
    }

    /// The picks that were used, and then those of the `added` pairs in the draw that has this `number`.
    fn picks(&self, added: &Survey, number: u64) -> Result<Picks, Error> {
        let (section, so_far) = (&self.tomogram.model, self.tomogram.picks.select(&self.tomogram.used_picks()));
        let velocities = self.draws.velocities(number as usize % self.draws.all().len(), section);
        let drawn = section.with_cells(section.grid().clone(), velocities.into_iter().map(f64::recip).collect());
        let ground = reaching(&drawn.map_err(Error::Grid)?, added)?;
        let new = self.noise.picks(added, &self.options.tracer.times(&ground, added)?, number);
        Ok(Picks {
            survey: Survey::joined([&so_far.survey, added].into_iter()),
            times: [so_far.times, new.times].concat(),
            errors: so_far.errors.zip(new.errors).map(|(so_far, new)| [so_far, new].concat()),
        })
    }
}
