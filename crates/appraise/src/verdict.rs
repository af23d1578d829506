//! One word for how far a section can be used, and the reasons for it.

use seistomo_model::{Tomogram, Verdict};

use crate::concerns::ORDINARY_SHARE;
use crate::misfit::Misfit;

/// The intervals may miss one time in ten. A section that has had to pass over a larger share of its picks cannot
/// promise that, and one that lacks such a share is not the survey that was planned.
const ONE_IN_TEN: f64 = 0.1;
/// Beyond this share, the picks that are missing are the rule and those that were inverted the exception.
const MOST: f64 = 0.5;

/// Something that a verdict rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the fields are named in the text of their variant")]
pub enum Reason {
    /// The kind of fit.
    Fit(Misfit),
    /// This `count` of the picks `used` were down-weighted.
    Downweighted { count: usize, used: usize },
    /// This `count` of `all` the traces that should have given a pick did not.
    Lost { count: usize, all: usize },
    /// So many warnings have no other reason to stand for them.
    Doubts(usize),
}

impl Reason {
    /// The best verdict that it allows.
    pub fn verdict(self) -> Verdict {
        let by_share = |count: usize, all: usize, [fair, poor]: [f64; 2]| match count as f64 / all as f64 {
            share if share > poor => Verdict::Poor,
            share if share > fair => Verdict::Fair,
            _ => Verdict::Good,
        };
        match self {
            Self::Fit(Misfit::Within) | Self::Doubts(0) => Verdict::Good,
            Self::Fit(Misfit::Loose) | Self::Doubts(_) => Verdict::Fair,
            Self::Fit(Misfit::Beyond | Misfit::Scattered) => Verdict::Poor,
            Self::Downweighted { count, used } => by_share(count, used, [ORDINARY_SHARE, ONE_IN_TEN]),
            Self::Lost { count, all } => by_share(count, all, [ONE_IN_TEN, MOST]),
        }
    }
}

/// The verdict on an inversion with this `misfit`, so many picks `lost` and so many `doubts`, with its reasons.
///
/// Those are all that speak against it, the worst first; or else its fit.
pub fn judge(tomogram: &Tomogram, misfit: Misfit, lost: usize, doubts: usize) -> (Verdict, Vec<Reason>) {
    let used = tomogram.used_picks();
    let downweighted = used.iter().filter(|&&pick| tomogram.is_downweighted(pick)).count();
    let mut reasons = vec![
        Reason::Fit(misfit),
        Reason::Downweighted { count: downweighted, used: used.len() },
        Reason::Lost { count: lost, all: lost + used.len() },
        Reason::Doubts(doubts),
    ];
    reasons.sort_by_key(|reason| std::cmp::Reverse(reason.verdict()));
    reasons.truncate(reasons.partition_point(|reason| reason.verdict() > Verdict::Good).max(1));
    (reasons[0].verdict(), reasons)
}
