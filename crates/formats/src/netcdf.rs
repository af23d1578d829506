//! HDF5 files that are also netCDF-4: variables on named dimensions, with units.

use hdf5::filters::ScaleOffset;
use hdf5::plist::DatasetCreate;
use hdf5::types::VarLenArray;
use hdf5::{Dataset, File, Group, H5Type, ObjectReference1, Result};

use crate::image::{self, write_text};
use crate::integrity::sealed;

/// The most values in one checksummed chunk.
const CHUNK: usize = 1 << 16;

/// A variable's name, unit and description.
pub(crate) type Label<'a> = [&'a str; 3];

/// An entry of a dimension scale's list of the variables that use it.
#[derive(H5Type, Clone)]
#[repr(C)]
struct Use {
    dataset: ObjectReference1,
    dimension: i32,
}

/// How the values of a variable are stored.
#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Plain,
    /// Whole numbers, in as few bits as the range of each chunk needs. Unlike deflate, this filter is in every build
    /// of HDF5, the static one included.
    Packed,
}

pub(crate) struct Writer {
    pub file: File,
    /// Where variables go: the root, until another is entered.
    pub group: Group,
    dimensions: Vec<(String, Dataset, Vec<Use>)>,
}

impl Writer {
    pub fn new() -> Result<Self> {
        let file = image::create()?;
        write_text(&file, "Conventions", "CF-1.8")?;
        write_text(&file, "source", concat!("seistomo ", env!("CARGO_PKG_VERSION")))?;
        Ok(Self { group: file.as_group()?, file, dimensions: Vec::new() })
    }

    /// Puts all that follows into a new group of this `name`, which has dimensions of its own.
    pub fn enter(&mut self, name: &str) -> Result<()> {
        self.list_uses()?;
        self.group = self.file.create_group_builder().obj_track_times(false).create(name)?;
        Ok(())
    }

    fn dataset<T: H5Type>(
        &self,
        [name, units, description]: Label<'_>,
        shape: &[usize],
        values: &[T],
        storage: Storage,
    ) -> Result<Dataset> {
        let mut builder = self.group.new_dataset::<T>().shape(shape).obj_track_times(false);
        if !values.is_empty() {
            let mut chunk = shape.to_vec();
            chunk[0] = (CHUNK * shape[0] / values.len()).clamp(1, shape[0]);
            if storage == Storage::Packed {
                // With 0 the library counts the bits, and loses nothing. One builder would refuse a checksum after it.
                let packing = ScaleOffset::Integer(0);
                builder = builder.set_dcpl(&DatasetCreate::build().chunk(&chunk).scale_offset(packing).finish()?);
            }
            builder = builder.chunk(chunk).fletcher32();
        }
        let dataset = builder.create(name)?;
        dataset.write_raw(values)?;
        write_text(&dataset, "units", units)?;
        write_text(&dataset, "long_name", description)?;
        Ok(dataset)
    }

    /// Adds a dimension, with a coordinate for each of its steps.
    pub fn dimension<T: H5Type>(&mut self, label: Label<'_>, values: &[T]) -> Result<Dataset> {
        let dataset = self.dataset(label, &[values.len()], values, Storage::Plain)?;
        write_text(&dataset, "CLASS", "DIMENSION_SCALE")?;
        write_text(&dataset, "NAME", label[0])?;
        self.dimensions.push((label[0].to_owned(), dataset.clone(), Vec::new()));
        Ok(dataset)
    }

    /// Adds a dimension whose steps are numbered from 0.
    pub fn index(&mut self, name: &str, description: &str, length: usize) -> Result<Dataset> {
        self.dimension([name, "1", description], &(0..length as u32).collect::<Vec<_>>())
    }

    /// Adds a variable on dimensions that are already there; the last of them varies fastest.
    pub fn variable<T: H5Type>(&mut self, label: Label<'_>, dimensions: &[&str], values: &[T]) -> Result<Dataset> {
        self.variable_as(label, dimensions, values, Storage::Plain)
    }

    /// The same for whole numbers, which are compressed.
    pub fn packed_variable(&mut self, label: Label<'_>, dimensions: &[&str], values: &[i16]) -> Result<Dataset> {
        self.variable_as(label, dimensions, values, Storage::Packed)
    }

    fn variable_as<T: H5Type>(
        &mut self,
        label: Label<'_>,
        dimensions: &[&str],
        values: &[T],
        storage: Storage,
    ) -> Result<Dataset> {
        let find = |name: &&str| self.dimensions.iter().position(|known| known.0 == *name).ok_or("unknown dimension");
        let indices = dimensions.iter().map(find).collect::<Result<Vec<usize>, _>>()?;
        let shape: Vec<usize> = indices.iter().map(|&index| self.dimensions[index].1.size()).collect();
        let dataset = self.dataset(label, &shape, values, storage)?;

        let mut scales = Vec::new();
        for (axis, index) in indices.into_iter().enumerate() {
            scales.push(VarLenArray::from_slice(&[self.group.reference::<ObjectReference1>(dimensions[axis])?]));
            self.dimensions[index].2.push(Use { dataset: self.group.reference(label[0])?, dimension: axis as i32 });
        }
        dataset.new_attr_builder().with_data(&scales).create("DIMENSION_LIST")?;
        Ok(dataset)
    }

    /// Ends the present dimensions, each with the list of its variables.
    fn list_uses(&mut self) -> Result<()> {
        for (_, dataset, uses) in self.dimensions.drain(..).filter(|dimension| !dimension.2.is_empty()) {
            dataset.new_attr_builder().with_data(&uses).create("REFERENCE_LIST")?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.list_uses()?;
        image::to_bytes(&self.file).map(sealed)
    }
}

/// Declares the value that stands for a missing one.
pub(crate) fn set_fill(dataset: &Dataset, fill: f64) -> Result<()> {
    dataset.new_attr_builder().with_data(&[fill]).create("_FillValue").map(drop)
}
