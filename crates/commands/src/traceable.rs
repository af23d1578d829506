//! Whether rays can be traced through a grid that the user made.

use seistomo_formats::InputError;
use seistomo_job::Job;
use seistomo_model::statistics::rounded;
use seistomo_model::{Grid, Survey, memory};

/// The memory that tracing takes for each cell, as measured on a grid of five million.
const BYTES_PER_CELL: f64 = 270.0;
/// The search for first arrivals keeps its times to seven digits. Across a cell that is thinner than this fraction of a
/// ray's length they may not change at all, and the ray cannot find its way back through it.
const THINNEST: f64 = 1e-6;

/// Refuses a grid that is too large for the memory, or that has a column or a row of no size to speak of.
pub(crate) fn check_traceable(grid: &Grid, survey: &Survey, job: &Job) -> Result<(), InputError> {
    memory::check(BYTES_PER_CELL * grid.cells() as f64).map_err(|cause| {
        let message = format!("a model of {} cells is too large to trace: {cause}", grid.cells());
        InputError::new(job.path(), message, "use larger cells, as with grid.cell_size and grid.top_thickness")
    })?;
    let least = THINNEST * survey.longest_offset();
    for (what, axis, edges) in [("column", "x", grid.edges()), ("row", "depth", grid.depths())] {
        if let Some(pair) = edges.windows(2).find(|pair| pair[1] - pair[0] < least) {
            let (at, size) = (rounded(pair[0], 10), pair[1] - pair[0]);
            let message =
                format!("the model's {what} at {axis} = {at} m is only {size:.1e} m across, too thin to trace");
            let help = format!("keep edges at least {least:.1e} m apart; round them before merging two lists of them");
            return Err(InputError::new("model", message, help));
        }
    }
    Ok(())
}
