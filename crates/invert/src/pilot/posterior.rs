//! What a pilot keeps of its posterior.

use super::envelope::Envelope;
use super::normal::Normal;

#[derive(Clone, Debug)]
pub(super) enum Posterior {
    /// The normal equations of its last step, which couple all that one ray crosses.
    Normal(Normal),
    /// The covariance among the unknowns of each column.
    Columns(Envelope),
}
