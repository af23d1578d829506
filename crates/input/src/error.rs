//! What can be wrong with the input.

use seistomo_formats::InputError;
use seistomo_job::ModelPath;

/// A fault of a file, or an option that does not suit the files.
#[derive(Clone, Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message says what its variant means")]
pub enum Error {
    #[error(transparent)]
    File(#[from] InputError),
    #[error(transparent)]
    Strategy(seistomo_strategy::Error),
    #[error("there is no file {}", .0.path.display())]
    NoSuchModel(ModelPath),
    #[error("only tables refer to a station file")]
    StationsWithoutTable,
    #[error("no pick has the phase {0}")]
    NoSuchPhase(i64),
    #[error("there is no shot at x = {0} m")]
    NoSuchShot(f64),
    #[error("nothing shows where the sea floor is")]
    NoSeaFloor,
    #[error("none of it is under the water level, {0} m")]
    FloorAboveWater(f64),
    /// The headers of records do not place their traces. `table` is the text of a geometry table to fill in.
    #[error("{error}")]
    NoPositions { error: InputError, table: String },
}
