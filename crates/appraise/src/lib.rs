//! How far a section can be trusted: its fit, recovery tests, resolution, ensembles, and comparison of runs.

mod appraisal;
mod compare;
mod concerns;
mod depth;
mod ensemble;
mod patterns;

pub use appraisal::{Appraisal, AppraisalMaps, Error, Recovery, ResolutionMethod, Stage, appraise};
pub use compare::{CompareError, Comparison, ComparisonConcern, Extent, PairFacts, Resampled, Run, RunFacts, compare};
pub use concerns::{Cause, Concern, concerns, is_unfitted};
pub use depth::{DepthInterval, DepthTo, depth_to, rock_velocity};
pub use ensemble::Ensemble;
pub use patterns::{Pattern, PatternKind, RECOVERED, SizeError, Test};
