//! What a pilot keeps of its posterior.

use std::borrow::Cow;

use super::Pilot;
use super::envelope::Envelope;
use super::normal::Normal;
use crate::Problem;

#[derive(Clone, Debug)]
pub(super) enum Posterior {
    /// The normal equations of its last step, which couple all that one ray crosses.
    Normal(Normal),
    /// The covariance among the unknowns of each column.
    Columns(Envelope),
}

impl Pilot {
    /// Keeps only what the [interval](Self::interval) needs, if the errors of `problem` are final. On a long line
    /// that is a small part of the memory.
    pub fn condense(&mut self, problem: &Problem) {
        self.posterior = self.covariance(problem).map(|covariance| Posterior::Columns(covariance.into_owned()));
    }

    /// The covariance among the unknowns of each column; `None` if it is singular.
    pub(super) fn covariance(&self, problem: &Problem) -> Option<Cow<'_, Envelope>> {
        Some(match self.posterior.as_ref()? {
            Posterior::Columns(covariance) => Cow::Borrowed(covariance),
            Posterior::Normal(normal) => {
                let (basis, trust) = (&self.basis, self.noise.inflation() / self.noise.cautious_inflation(problem));
                let mut columns = Envelope::zeros(basis.band, basis.len() - basis.band, basis.neighbourhoods());
                columns.copy_from(&normal.factor(trust)?.inverse());
                Cow::Owned(columns)
            }
        })
    }
}
