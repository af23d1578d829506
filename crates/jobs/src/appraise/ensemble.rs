//! The mean and the spread of the members of an ensemble.

use std::path::Path;

use rayon::prelude::*;
use seistomo_formats::InputError;
use seistomo_invert::invert;
use seistomo_model::Model;

use crate::plan::Plan;
use crate::store::Opened;
use crate::{Error, Event, Job, Observer, batch};

/// Running sums of log velocity in each cell (Welford's).
#[derive(Default)]
pub(super) struct Ensemble {
    pub members: usize,
    mean: Vec<f64>,
    squares: Vec<f64>,
}

impl Ensemble {
    fn add(&mut self, model: &Model) {
        self.members += 1;
        self.mean.resize(model.slowness().len(), 0.0);
        self.squares.resize(model.slowness().len(), 0.0);
        for ((mean, squares), slowness) in self.mean.iter_mut().zip(&mut self.squares).zip(model.slowness()) {
            let departure = -slowness.ln() - *mean;
            *mean += departure / self.members as f64;
            *squares += departure * (-slowness.ln() - *mean);
        }
    }

    /// The geometric mean velocity, and the standard deviation in percent; `None` for under two members.
    pub fn mean_and_spread(&self) -> Option<[Vec<f64>; 2]> {
        let spread = |squares: &f64| 100.0 * (squares.max(0.0) / (self.members - 1) as f64).sqrt();
        (self.members > 1)
            .then(|| [self.mean.iter().map(|mean| mean.exp()).collect(), self.squares.iter().map(spread).collect()])
    }
}

/// Inverts members 1 to `count` of `plan`.
pub(super) fn run(job: &Job, plan: &Plan, count: u32, observer: Observer<'_>) -> Result<Ensemble, Error> {
    let (mut ensemble, members): (_, Vec<u64>) = (Ensemble::default(), (1..=u64::from(count)).collect());
    for some in members.chunks(rayon::current_num_threads()).filter(|_| count > 1) {
        observer(Event::Stage(&format!("ensemble member {} of {count}", some[0])));
        let member = |&member: &u64| {
            let (problem, candidate) = plan.inversion(Some(member));
            Ok(invert(&problem, &candidate, plan.settings, None, &mut |_| true)?.map(|outcome| outcome.model))
        };
        let models: Vec<_> =
            some.par_iter().map(member).collect::<Result<_, _>>().map_err(|outside| Plan::outside(job, outside))?;
        models.iter().flatten().for_each(|model| ensemble.add(model));
    }
    Ok(ensemble)
}

/// The finished jobs of the batch in `folder` that are members and have the picks of `run`.
pub(super) fn from_batch(folder: &Path, run: &Opened) -> Result<Ensemble, Error> {
    let (mut ensemble, own) = (Ensemble::default(), &run.stored.tomogram);
    for path in batch::finished_jobs(folder).unwrap_or_default() {
        let Opened { stored, job, .. } = Opened::new(&path, &[])?;
        let picks = &stored.tomogram.picks;
        if job.keys.ensemble.member.is_some() && picks.times == own.picks.times && picks.survey == own.picks.survey {
            ensemble.add(&stored.tomogram.model.resample(own.model.grid()));
        }
    }
    if ensemble.members < 2 {
        let help = "give the output folder of a batch with `members = 20` and the same picks";
        return Err(
            InputError::new(folder, "holds fewer than two finished members of this run's ensemble", help).into()
        );
    }
    Ok(ensemble)
}
