//! What the reader and the writer of a result agree on.

pub(crate) const CELL: &[&str] = &["x", "depth"];
/// The variable that holds the steps of each draw in each cell.
pub(super) const DRAWS: &str = "draw_log_ratio";
/// The predicted time of a pick that has a station outside the model.
pub(super) const NO_PREDICTION: f64 = -9999.0;
/// The group that holds the section of S waves, in the layout of the root.
pub(super) const SHEAR: &str = "shear";
