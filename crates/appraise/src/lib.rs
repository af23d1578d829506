//! How far a section can be trusted: its fit and verdict, recovery tests, resolution, ensembles, and comparison of runs.

mod ambiguity;
mod appraisal;
mod compare;
mod concerns;
mod depth;
mod ensemble;
mod misfit;
mod patterns;
mod shots;
mod verdict;
mod water_table;

pub use ambiguity::ambiguous_column;
pub use appraisal::{
    Appraisal, AppraisalMaps, DEVIATIONS_PER_HALF_WIDTH, Error, Recovery, ResolutionMethod, Stage, appraise,
};
pub use compare::{CompareError, Comparison, ComparisonConcern, Extent, PairFacts, Resampled, Run, RunFacts, compare};
pub use concerns::{Cause, Concern, concerns};
pub use depth::{DepthInterval, DepthTo, band, depth_at, depth_to, drawn_depth, rock_velocity};
pub use ensemble::Ensemble;
pub use misfit::{Misfit, Terms};
pub use patterns::{Pattern, PatternKind, RECOVERED, SizeError, Test};
pub use shots::{Oddity, oddities};
pub use verdict::{Reason, judge};
pub use water_table::water_table;
