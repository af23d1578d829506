//! What further shots would tell of the depth to a velocity, before they are fired.
//!
//! About a pilot's ground the times are linear in its unknowns, and so is the depth in each column. The variance that a
//! shot leaves then depends on where its rays go and how noisy its picks are, and not on their times.

mod slopes;

use nalgebra::DMatrix;
use rayon::prelude::*;
use seistomo_model::{Outside, Survey};

use self::slopes::Sample;
use crate::algebra::{Envelope, Factor, Gaussian, Group, Sum};
use crate::nodes::{Basis, Terms, span};
use crate::posterior::ROUGHER;
use crate::{Pilot, Posterior, Problem, Rays};

/// The draws in which rays are traced. With half as many, the gain of a shot over a sharp contact leapt from place to
/// place; with twice as many, it was little smoother.
const SAMPLES: usize = 16;

/// A shot that could be fired.
#[derive(Clone, Debug)]
pub struct PossibleShot {
    /// Its pairs, of which it has at least one.
    pub survey: Survey,
    /// The inverse of the standard deviation of each one's pick, as a pilot's [weights](crate::FittedPick::weight) are.
    pub weights: Vec<f64>,
}

/// What is asked of a pilot.
pub struct Question<'a> {
    /// The pilot's own picks, on a grid that holds the further shots too.
    pub problem: &'a Problem,
    /// The correlation length that its nodes follow.
    pub length: f64,
    /// Its posterior.
    pub posterior: &'a Posterior,
    /// The [trust](Pilot::trust) that this has in the picks.
    pub trust: f64,
    /// The velocity whose depth matters, in m/s.
    pub velocity: f64,
    /// The shots to weigh.
    pub shots: &'a [PossibleShot],
}

/// The variance of the depth in each column, in m², with some of the possible shots added.
///
/// It is zero in a column that never reaches the velocity. A method gives `None` if rounding has made a matrix singular.
pub struct Foresight(Gaussian);

/// The entries of `all` that are not zero, times `factor`.
fn sparse(all: Vec<f64>, factor: f64) -> Sum {
    all.into_iter().map(|value| factor * value).enumerate().filter(|entry| entry.1 != 0.0).collect()
}

impl Pilot {
    /// The variances as they are now. The profile that the line shares is in doubt too, since a shot can bring offsets
    /// that no other has.
    pub fn foresee(&self, question: &Question<'_>) -> Result<Option<Foresight>, Outside> {
        let Question { problem, length, posterior, trust, velocity, shots } = *question;
        let (ground, tracer) = (self.ground.on(problem, true), Rays::Rough.of(problem.tracer.with_frequency(None)));
        let (basis, unknowns) = (Basis::new(problem, &ground.numbering, length), ground.start(Some(&self.estimate)));
        let expansion = basis.expansion();
        let sample = |number: usize| Sample::new(&ground, &expansion, &posterior.start(number));
        let samples: Vec<Sample> = (0..SAMPLES).into_par_iter().map(sample).collect();
        let of_times = |survey: &Survey| slopes::of_times(&samples, tracer, survey, basis.len());

        // As in the posterior, a looser prior is the same as surer picks, with the whole covariance raised by as much.
        let (surer, survey) = ((ROUGHER * trust).sqrt(), &problem.picks.survey);
        let made = |(shot, gather): (usize, Vec<usize>)| {
            let weighted = |(mut all, &pick): (Vec<f64>, &usize)| {
                basis.delay(shot).into_iter().for_each(|delay| all[delay] = 1.0);
                sparse(all, surer * self.picks[pick].weight)
            };
            Ok(of_times(&survey.select(&gather))?.into_iter().zip(&gather).map(weighted).collect())
        };
        let made: Vec<Vec<Sum>> =
            survey.gathers().into_par_iter().enumerate().map(made).collect::<Result<_, Outside>>()?;
        let prior = Terms::new(&ground.prior(&self.weights, &unknowns, &ground.section(&unknowns)).matrix, &expansion);
        let sums = prior.iter().chain(made.iter().flatten().map(Vec::as_slice)).collect();
        let Some(factor) = factor_of_squares(&basis, sums) else { return Ok(None) };
        drop(made);

        let delay_error = ground.numbering.delay.map_or(0.0, |weight| self.weights.get(weight).recip());
        let group = |PossibleShot { survey, weights }: &PossibleShot| {
            let sums = of_times(survey)?.into_iter().zip(weights).map(|(all, weight)| sparse(all, surer * weight));
            let shared = |pick: usize| surer * weights[pick] * delay_error;
            let noise =
                DMatrix::from_fn(weights.len(), weights.len(), |a, b| f64::from(a == b) + shared(a) * shared(b));
            Ok(Group { sums: sums.collect(), noise })
        };
        let groups = shots.par_iter().map(group).collect::<Result<_, Outside>>()?;
        let depth = |column: usize| {
            let mut all = vec![0.0; basis.len()];
            for (unknown, slope) in slopes::of_depth(&ground, &unknowns, column, velocity) {
                expansion[unknown].iter().for_each(|&(node, share)| all[node] += slope * share);
            }
            sparse(all, ROUGHER.sqrt())
        };
        let depths = (0..problem.grid.columns()).into_par_iter().map(depth).collect();
        Ok(Some(Foresight(Gaussian::new(factor, basis.len(), depths, groups))))
    }
}

/// The factor of the sum of the squares of `sums` of the unknowns of `basis`.
fn factor_of_squares(basis: &Basis, sums: Vec<&[(usize, f64)]>) -> Option<Factor> {
    let mut matrix =
        Envelope::zeros(basis.band, basis.len() - basis.band, sums.iter().map(|sum| span(sum, basis.band)));
    sums.into_iter().for_each(|sum| matrix.add_square(sum));
    Factor::new(matrix)
}

impl Foresight {
    /// The variance in each column.
    pub fn variances(&self) -> &[f64] {
        self.0.variances()
    }

    /// The same if one more `shot` were added, which is far less work than adding it.
    pub fn variances_with(&self, shot: usize) -> Option<Vec<f64>> {
        self.0.variances_with(shot)
    }

    /// With a `shot` added.
    pub fn with(&self, shot: usize) -> Option<Self> {
        self.0.with(shot).map(Self)
    }

    /// Without a `shot` that has been added.
    pub fn without(&self, shot: usize) -> Option<Self> {
        self.0.without(shot).map(Self)
    }
}
