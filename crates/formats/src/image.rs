//! HDF5 files held in memory, and text attributes: the calls that the `hdf5` crate does not wrap.
//!
//! The library never touches the disk. So a full disk is an ordinary I/O error, and nothing depends
//! on file locks, which shared file systems often lack.
#![allow(unsafe_code, reason = "calls into the HDF5 C library")]

use std::ffi::CString;
use std::sync::atomic::{AtomicUsize, Ordering};

use hdf5::plist::FileAccess;
use hdf5::sync::sync;
use hdf5::types::TypeDescriptor;
use hdf5::{Attribute, Dataset, Dataspace, Datatype, File, Location, Result, h5check};
use hdf5_sys::h5::{herr_t, hsize_t};
use hdf5_sys::h5i::hid_t;
use hdf5_sys::{h5a, h5f, h5p, h5t};

// SAFETY: this is the declaration in H5Dpublic.h, since HDF5 1.10.2.
unsafe extern "C" {
    fn H5Dget_chunk_storage_size(dataset: hid_t, offset: *const hsize_t, bytes: *mut hsize_t) -> herr_t;
}

/// Length of a version 2 superblock, up to its checksum.
const SUPERBLOCK: usize = 44;

/// The library tells files in memory apart by name.
fn unique_name() -> String {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    format!("seistomo-image-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed))
}

/// An empty file in the 1.8 format, which every reader knows and whose structure has checksums.
pub(crate) fn create() -> Result<File> {
    use hdf5::file::LibraryVersion::V18;
    File::with_options()
        .with_fcpl(|creation| creation.obj_track_times(false))
        .with_fapl(|access| access.core_filebacked(false).libver_bounds(V18, V18))
        .create(unique_name())
}

pub(crate) fn to_bytes(file: &File) -> Result<Vec<u8>> {
    file.flush()?;
    // SAFETY: the id is that of an open file, and a null buffer asks only for the size.
    let size = sync(|| h5check(unsafe { h5f::H5Fget_file_image(file.id(), std::ptr::null_mut(), 0) }))?;
    let mut bytes = vec![0_u8; size as usize];
    // SAFETY: the buffer is as long as the length passed.
    sync(|| h5check(unsafe { h5f::H5Fget_file_image(file.id(), bytes.as_mut_ptr().cast(), bytes.len()) }))?;
    // The library clears the image's "open for writing" flag, and some versions leave its checksum stale.
    let checksum = lookup3(&bytes[..SUPERBLOCK]);
    bytes[SUPERBLOCK..SUPERBLOCK + 4].copy_from_slice(&checksum.to_le_bytes());
    Ok(bytes)
}

/// Jenkins' lookup3 hash, which is HDF5's metadata checksum, of a whole number of 4-byte words.
fn lookup3(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    for (index, block) in bytes.chunks(12).enumerate() {
        for (sum, word) in state.iter_mut().zip(block.as_chunks().0) {
            *sum = sum.wrapping_add(u32::from_le_bytes(*word));
        }
        if 12 * (index + 1) < bytes.len() {
            for (round, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
                let [a, b, c] = [round % 3, (round + 1) % 3, (round + 2) % 3];
                state[a] = state[a].wrapping_sub(state[c]) ^ state[c].rotate_left(turn);
                state[c] = state[c].wrapping_add(state[b]);
            }
        }
    }
    for (round, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let (target, other) = ((round + 2) % 3, state[(round + 1) % 3]);
        state[target] = (state[target] ^ other).wrapping_sub(other.rotate_left(turn));
    }
    state[2]
}

pub(crate) fn open(bytes: &[u8]) -> Result<File> {
    let access = FileAccess::build().core_filebacked(false).finish()?;
    let name = CString::new(unique_name()).map_err(|error| error.to_string())?;
    // SAFETY: the library copies the buffer and does not write to it; the name ends in a null; and the
    // new id has no other owner.
    sync(|| unsafe {
        h5check(h5p::H5Pset_file_image(access.id(), bytes.as_ptr().cast_mut().cast(), bytes.len()))?;
        hdf5::from_id(h5check(h5f::H5Fopen(name.as_ptr(), h5f::H5F_ACC_RDONLY, access.id()))?)
    })
}

/// The bytes stored for the chunk of `dataset` that starts at this `row`, as a read would find them.
pub(crate) fn stored_size(dataset: &Dataset, row: usize) -> Result<u64> {
    let mut offset: Vec<hsize_t> = vec![0; dataset.ndim() + 1];
    offset[0] = row as hsize_t;
    let mut size: hsize_t = 0;
    // SAFETY: the id is that of an open dataset, and the offset has a number for each of its dimensions and for the
    // one more that some versions read.
    sync(|| h5check(unsafe { H5Dget_chunk_storage_size(dataset.id(), offset.as_ptr(), &raw mut size) }))?;
    Ok(size)
}

/// Writes `text` as a string of fixed length, which is what netCDF means by text. Unlike a string of
/// variable length it lies under a checksum.
pub(crate) fn write_text(owner: &Location, name: &str, text: &str) -> Result<()> {
    let bytes = [text.as_bytes(), b"\0"].concat();
    let kind = if text.is_ascii() {
        TypeDescriptor::FixedAscii(bytes.len())
    } else {
        TypeDescriptor::FixedUnicode(bytes.len())
    };
    let (datatype, space) = (Datatype::from_descriptor(&kind)?, Dataspace::try_new(())?);
    let name = CString::new(name).map_err(|error| error.to_string())?;
    // SAFETY: the ids are open, the name ends in a null, the new id has no other owner, and the
    // attribute is one string of exactly the buffer's length.
    sync(|| unsafe {
        // A dimension scale is recognised only if its strings are declared to end in a null.
        h5check(h5t::H5Tset_strpad(datatype.id(), h5t::H5T_str_t::H5T_STR_NULLTERM))?;
        let id =
            h5a::H5Acreate2(owner.id(), name.as_ptr(), datatype.id(), space.id(), h5p::H5P_DEFAULT, h5p::H5P_DEFAULT);
        let attribute: Attribute = hdf5::from_id(h5check(id)?)?;
        h5check(h5a::H5Awrite(attribute.id(), datatype.id(), bytes.as_ptr().cast())).map(drop)
    })
}

pub(crate) fn read_text(owner: &Location, name: &str) -> Result<String> {
    let attribute = owner.attr(name)?;
    let datatype = attribute.dtype()?;
    let is_text = matches!(datatype.to_descriptor()?, TypeDescriptor::FixedAscii(_) | TypeDescriptor::FixedUnicode(_));
    if !is_text || !attribute.is_scalar() {
        return Err(format!("the attribute {name} is not text").into());
    }
    let mut bytes = vec![0_u8; datatype.size()];
    // SAFETY: the attribute is one string of exactly the buffer's length.
    sync(|| h5check(unsafe { h5a::H5Aread(attribute.id(), datatype.id(), bytes.as_mut_ptr().cast()) }))?;
    Ok(String::from_utf8_lossy(&bytes).trim_end_matches('\0').to_owned())
}
