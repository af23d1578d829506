//! Points on the map as FlatGeobuf, which QGIS and GDAL open with no other file beside it.

use std::io;

use flatgeobuf::geozero::{self, ColumnValue, FeatureProcessor, GeomProcessor, PropertyProcessor};
use flatgeobuf::{ColumnType, FgbCrs, FgbWriter, FgbWriterOptions, GeometryType};

use crate::{Crs, Field, Listing};

impl Listing {
    /// A layer of this `name`, with a point at each of the `places` that has the cells of a row as its attributes.
    ///
    /// The places are in the unit of `crs`. It fails only if no temporary file can be written.
    pub fn flatgeobuf(&self, name: &str, places: &[[f64; 2]], crs: Option<Crs>) -> io::Result<Vec<u8>> {
        let crs = crs.map_or_else(FgbCrs::default, |crs| FgbCrs {
            org: Some("EPSG"),
            code: crs.code.into(),
            ..FgbCrs::default()
        });
        // An index would put the points out of their order along the lines.
        let options =
            FgbWriterOptions { crs, write_index: false, promote_to_multi: false, ..FgbWriterOptions::default() };
        let mut layer = FgbWriter::create_with_options(name, GeometryType::Point, options).map_err(io::Error::other)?;
        for (heading, first) in self.headings.iter().zip(self.rows.first().into_iter().flatten()) {
            let kind = if matches!(first, Field::Text(_)) { ColumnType::String } else { ColumnType::Double };
            layer.add_column(heading, kind, |_, column| column.nullable = true);
        }
        for (row, &place) in self.rows.iter().zip(places) {
            self.add_point(&mut layer, row, place).map_err(io::Error::other)?;
        }
        let mut bytes = Vec::new();
        layer.write(&mut bytes).map_err(io::Error::other)?;
        Ok(bytes)
    }

    fn add_point(&self, layer: &mut FgbWriter<'_>, row: &[Field], [x, y]: [f64; 2]) -> geozero::error::Result<()> {
        for (index, (heading, field)) in self.headings.iter().zip(row).enumerate() {
            let value = match field {
                Field::Text(text) => ColumnValue::String(text),
                Field::Number(Some(number)) => ColumnValue::Double(*number),
                Field::Number(None) => continue,
            };
            layer.property(index, heading, &value)?;
        }
        layer.point_begin(0)?;
        layer.xy(x, y, 0)?;
        layer.point_end(0)?;
        layer.feature_end(0)
    }
}
