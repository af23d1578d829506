//! `result.h5`. `docs/output.md` gives its layout, which later versions must go on reading.

mod layout;
mod read;
mod write;

use std::path::Path;

use hdf5::Result;
use seistomo_model::{Model, Tomogram};

pub(crate) use self::layout::CELL;
use self::read::Reader;
pub(crate) use self::write::write_grid;
use self::write::write_tomogram;
use crate::disk::read_bytes;
use crate::fork::NoFork;
use crate::image::{self, read_text, write_text};
use crate::netcdf::Writer;
use crate::section::read_model_table;
use crate::{Checksum, InputError, Text, crust, integrity};

/// The newest version of the layout. A file has the oldest that holds all that is in it, so that earlier releases read
/// what they can.
const FORMAT_VERSION: i32 = 5;
const VERSION_WITH_DRAWS: i32 = 4;
pub(crate) const VERSION_WITHOUT_DRAWS: i32 = 3;
const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// Everything in a result file.
#[derive(Clone, Debug, PartialEq)]
pub struct Stored {
    /// The section and its evidence. Version 1 has no `derivative_sum` or `angular_spread`; they are then empty.
    /// Versions 1 and 2 have no intervals, and versions 1 to 3 no draws.
    pub tomogram: Tomogram,
    /// The job with every default filled in, as TOML.
    pub job: String,
    /// The text of `summary.json`.
    pub summary: String,
    /// The input files and their SHA-256, as `sha256sum` prints them.
    pub checksums: String,
}

/// A file that holds a model.
#[derive(Clone, Debug)]
pub enum ModelFile {
    /// A `result.h5`, or a `coverage.h5`.
    Result(Box<Stored>),
    /// A table of cell centres, a tomo2d mesh or a `v.in`.
    Table(Model),
}

impl ModelFile {
    /// Reads any kind of file, or the `result.h5` or `coverage.h5` in a folder.
    pub fn read(path: &Path) -> Result<(Self, Checksum), InputError> {
        let name = if path.join("coverage.h5").exists() && !path.join("result.h5").exists() {
            "coverage.h5"
        } else {
            "result.h5"
        };
        let path = if path.is_dir() { &path.join(name) } else { path };
        let bytes = read_bytes(path)?;
        if bytes.starts_with(SIGNATURE) || path.extension().is_some_and(|extension| extension == "h5") {
            return Ok((Self::Result(Box::new(Stored::from_bytes(path, &bytes)?)), Checksum::of(path, &bytes)));
        }
        let text = Text::from_bytes(path, &bytes)?;
        Ok((Self::Table(crust::read_model(&text).unwrap_or_else(|| read_model_table(&text))?), text.checksum().clone()))
    }

    /// The model; of a result, the final one.
    pub fn model(&self) -> &Model {
        match self {
            Self::Result(stored) => &stored.tomogram.model,
            Self::Table(model) => model,
        }
    }
}

impl Stored {
    /// The bytes of the file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let _no_fork = NoFork::new();
        let mut writer = new_file(version(&self.tomogram))?;
        for (name, text) in [("job", &self.job), ("summary", &self.summary), ("input_checksums", &self.checksums)] {
            write_text(&writer.file, name, text)?;
        }
        write_tomogram(&mut writer, &self.tomogram)?;
        writer.finish()
    }

    /// From the `bytes` of the file at `path`.
    pub fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Self, InputError> {
        open_file(path, bytes, |reader| {
            let text = |name: &str| read_text(reader.file, name);
            Ok(Self {
                tomogram: reader.tomogram()?,
                job: text("job")?,
                summary: text("summary")?,
                checksums: text("input_checksums")?,
            })
        })
    }
}

/// The oldest version that holds `tomogram`.
fn version(tomogram: &Tomogram) -> i32 {
    let Tomogram { model, reflector_bands, shear, .. } = tomogram;
    if model.reflectors().len() > 1 || !reflector_bands.is_empty() || model.anisotropy().is_some() || shear.is_some() {
        FORMAT_VERSION
    } else if tomogram.draws.is_some() {
        VERSION_WITH_DRAWS
    } else {
        VERSION_WITHOUT_DRAWS
    }
}

/// An empty file of this `version`.
pub(crate) fn new_file(version: i32) -> Result<Writer> {
    let writer = Writer::new()?;
    writer.file.new_attr::<i32>().create("format_version")?.write_scalar(&version)?;
    Ok(writer)
}

/// What `read` makes of a file whose version is known.
pub(crate) fn open_file<T>(
    path: &Path,
    bytes: &[u8],
    read: impl FnOnce(&Reader<'_>) -> Result<T>,
) -> Result<T, InputError> {
    let _no_fork = NoFork::new();
    let damaged = |error: hdf5::Error| {
        InputError::new(
            path,
            format!("is damaged, or is not a seistomo result ({error})"),
            "copy it again, or run the job.toml beside it",
        )
    };
    integrity::check(bytes).map_err(damaged)?;
    let file = image::open(bytes).map_err(damaged)?;
    let version: i64 = file.attr("format_version").and_then(|version| version.read_scalar()).map_err(damaged)?;
    if version > i64::from(FORMAT_VERSION) {
        let message = format!("has format version {version}, and this seistomo reads up to version {FORMAT_VERSION}");
        return Err(InputError::new(path, message, "upgrade seistomo"));
    }
    read(&Reader { file: &file, most_values: bytes.len() }).map_err(damaged)
}
