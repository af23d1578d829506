//! Why the options do not suit the picks.

use seistomo_model::memory::OutOfMemory;
use seistomo_model::statistics::rounded;
use seistomo_model::{GridError, Outside};

/// One end of the range of velocities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// The lower.
    Least,
    /// The upper.
    Most,
}

/// Why an inversion or a simulation cannot go on. Picks are counted among all that were read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message says what its variant means")]
pub enum Error {
    #[error("it is larger than most of the times")]
    PickErrorTooLarge,
    #[error("the pick has no positive error")]
    PickWithoutError(usize),
    #[error("every pick is at zero offset, which cannot tell depth from velocity")]
    OnlyZeroOffsets,

    #[error("it is not between 1 and 2")]
    GrowthOutOfRange,
    #[error("it is more than the longest offset, {} m", rounded(*.0, 3))]
    CellsWiderThanOffsets(f64),
    #[error("it is under {} m, the least for columns of this width", rounded(*.0, 3))]
    RowsTooThin(f64),
    #[error(transparent)]
    Grid(GridError),
    #[error("a grid of {columns} columns and {rows} rows is too large to invert")]
    GridTooLargeToInvert { columns: usize, rows: usize },
    #[error("a grid of {columns} columns and {rows} rows is too large: {cause}")]
    GridTooLargeForMemory { columns: usize, rows: usize, cause: OutOfMemory },
    #[error("the grid ends {depth} m down, and the reflector starts as deep as {} m", rounded(*reflector, 3))]
    GridAboveReflector { depth: f64, reflector: f64 },
    #[error("{1}")]
    PickOutside(usize, Outside),
    #[error(transparent)]
    Outside(#[from] Outside),

    #[error("the reflections alone give no velocity")]
    NoStartingVelocity,
    #[error("layers are fitted to first arrivals, and there are none")]
    NoFirstArrivals,
    #[error("the picks do not show that many layers")]
    TooManyLayers,
    #[error("graded needs a layered start")]
    GradedWithoutLayers,

    #[error("no pick is a reflection")]
    ReflectorWithoutReflections,
    #[error("no usable pick is from reflector {0}")]
    ReflectorWithoutPicks(usize),
    #[error("the picks are from {picked} reflector{}, and {given} {} given", if *picked == 1 { "" } else { "s" }, if *given == 1 { "is" } else { "are" })]
    ReflectorCount { given: usize, picked: usize },
    #[error("reflector {upper} is {} m down, and the next only {} m", rounded(depths[0], 3), rounded(depths[1], 3))]
    ReflectorsOutOfOrder { upper: usize, depths: [f64; 2], are_fitted: bool },
    #[error("it is not under the surface")]
    ReflectorInTheAir,
    #[error("the reflections do not show how deep the reflector is")]
    ReflectorDepthUnknown,
    #[error("a depth of {} m does not suit times that reach about {} m", rounded(*depth, 3), rounded(*reach, 2))]
    ReflectorDepthImplausible { depth: f64, reach: f64 },
    #[error("a jump needs a layered start that is sharp or graded")]
    JumpWithoutLayers,

    #[error("anisotropy cannot be traced under water")]
    AnisotropyUnderWater,
    #[error("rays from the surface to the surface cannot tell anisotropy from depth")]
    AnisotropyUnderLine,

    #[error("it holds the centre of no cell")]
    EmptyRegion(usize),
    #[error("it is outside the grid")]
    LogOutside(usize),
    #[error("it does not pass through the grid")]
    InterfaceOutside(usize),
    #[error("it is outside the grid")]
    DepthOutside(usize),
    #[error("no velocity is between {} and {} m/s", .1[0], .1[1])]
    EmptyBounds(Bound, [f64; 2]),
    #[error("a known velocity is outside the bounds")]
    KnownOutsideBounds(Bound),

    #[error("a gradient takes the velocity below zero")]
    NegativeVelocity,
    #[error("the inversion was stopped")]
    Stopped,
}
