//! An appraisal as it is stored beside its result.

use seistomo_appraise::{Appraisal, AppraisalMaps};
use seistomo_formats::{CellField, InputError, StoredAppraisal, write};
use seistomo_model::Grid;

use crate::error::Error;
use crate::folder::Folder;
use crate::result::Opened;

const APPRAISAL: &str = "appraisal.h5";

/// The `maps` of an `appraisal`, each with its name and unit.
pub fn stored_appraisal(appraisal: &Appraisal, maps: AppraisalMaps) -> StoredAppraisal {
    let mut fields = Vec::new();
    let mut add = |name: &str, unit: &str, description: &str, values: Vec<f64>| {
        fields.push(CellField { name: name.into(), unit: unit.into(), description: description.into(), values });
    };
    add("resolution", "1", "diagonal of the resolution matrix", maps.resolution);
    add("deviation", "percent", "posterior standard deviation of velocity", maps.deviation);
    for (test, found) in appraisal.tests.iter().zip(maps.recoveries) {
        add(&format!("{}_input", test.name), "percent", "change of velocity put in", found.input);
        add(&format!("{}_output", test.name), "percent", "change of velocity recovered", found.output);
        add(&format!("{}_score", test.name), "1", "recovery score: 0 for none, 1 for perfect", found.score);
    }
    if let Some([mean, spread]) = maps.ensemble {
        add("ensemble_mean", "m s-1", "geometric mean of the members' velocities", mean);
        add("ensemble_spread", "percent", "standard deviation of their log velocities", spread);
    }
    StoredAppraisal { fields, summary: write::json(appraisal) }
}

impl Folder {
    /// Adds the values of an appraisal on `grid`, as HDF5 and as a table.
    pub fn add_appraisal(&mut self, stored: &StoredAppraisal, grid: &Grid) -> Result<(), Error> {
        self.add(APPRAISAL, stored.to_bytes(grid)?)?;
        let header: String = stored.fields.iter().map(|field| format!(",{}", field.name)).collect();
        let row = |cell: usize| {
            let centre = grid.centre(cell);
            [centre.x, centre.z].into_iter().chain(stored.fields.iter().map(move |field| field.values[cell]))
        };
        self.add("appraisal.csv", write::numbers_csv(&format!("x,z{header}"), (0..grid.cells()).map(row)))
    }
}

impl Opened {
    /// The appraisal in the result's folder, unless it is of an earlier one.
    pub fn appraisal(&self) -> Result<Option<(Appraisal, StoredAppraisal)>, InputError> {
        let path = self.home.join(APPRAISAL);
        let Some(stored) = path.exists().then(|| StoredAppraisal::read(&path)).transpose()? else { return Ok(None) };
        let summary: Appraisal = serde_json::from_str(&stored.summary).unwrap_or_default();
        let fits = stored.fields.iter().all(|field| field.values.len() == self.stored.tomogram.model.grid().cells());
        Ok((fits && summary.result_sha256 == self.sha256).then_some((summary, stored)))
    }
}
