//! The best shots on the line, against the best of all.
//!
//! A shot off an end lengthens the line, and so changes the grid and the prior that a posterior holds fixed. Where the
//! rays reach the rock already, such shots were foreseen to gain a little more than others, and gained less. So they
//! must promise clearly more.

use seistomo_model::Survey;
use seistomo_strategy::Foresight;

use crate::band::LITTLE;
use crate::rehearsal::Rehearsal;
use crate::selection::{Narrowing, Selection};
use crate::shots::Refusal;

/// Some shots, and the mean band that they would leave.
pub(crate) struct Proposal {
    pub selection: Selection,
    /// Their pairs.
    pub added: Survey,
    /// The band by the posterior alone, and with any rehearsals.
    pub linear: f64,
    pub settled: f64,
    /// Whether shots off the ends were passed over for these.
    pub keeps_to_line: bool,
}

/// What shots are proposed from.
pub(crate) struct Proposer<'a> {
    pub narrowing: &'a Narrowing<'a>,
    /// The foresight with no shot added.
    pub none: &'a Foresight,
    /// The pairs of a shot at each place.
    pub surveys: &'a [Survey],
    pub rehearsal: Rehearsal<'a>,
    /// How many are wanted.
    pub count: usize,
}

impl Proposer<'_> {
    /// The best of all the places, unless those that are `preferred` do nearly as well.
    pub fn best(&self, preferred: &[usize]) -> Result<Proposal, Refusal> {
        let best = self.among(&Vec::from_iter(0..self.surveys.len()))?;
        if preferred.len() < self.count || best.selection.chosen.iter().all(|shot| preferred.contains(&shot.0)) {
            return Ok(best);
        }
        let other = Proposal { keeps_to_line: true, ..self.among(preferred)? };
        Ok(if best.settled < (1.0 - LITTLE) * other.settled { best } else { other })
    }

    fn among(&self, places: &[usize]) -> Result<Proposal, Refusal> {
        let selection = self.narrowing.choose(self.none, places, self.count).ok_or(Refusal::NoPosterior)?;
        let added = Survey::joined(selection.chosen.iter().map(|shot| &self.surveys[shot.0]));
        let linear = self.narrowing.band(selection.all.variances()).mean();
        let settled = self.rehearsal.settle(&added, linear)?;
        Ok(Proposal { selection, added, linear, settled, keeps_to_line: false })
    }
}
