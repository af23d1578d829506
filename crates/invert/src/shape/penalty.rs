//! The forms in which a shape states its prior.

/// One row of a penalty: (Σ factor · unknown − target)².
pub(crate) struct Term {
    pub entries: Vec<(usize, f64)>,
    pub target: f64,
}

/// Combinations of a column's fields that are independent, each of unit variance.
pub(crate) type Modes = Vec<Vec<(usize, f64)>>;
