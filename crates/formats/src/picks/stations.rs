//! The file that gives the position of each station that a table names.

use std::collections::HashMap;

use crate::columns::PART_WORDS;
use crate::error::quoted;
use crate::heading::Heading;
use crate::table::Table;
use crate::{InputError, Text};

pub(super) struct Stations {
    positions: HashMap<String, [f64; 3]>,
    pub have_elevations: bool,
}

impl Stations {
    pub fn position(&self, name: &str) -> Option<[f64; 3]> {
        self.positions.get(&station_key(name)).copied()
    }
}

/// Rows of a name and then x; x and z; or x, y and z.
pub(super) fn read(text: &Text) -> Result<Stations, InputError> {
    let is_header =
        |headings: &[Heading]| headings.iter().skip(1).any(|heading| PART_WORDS[0].contains(&heading.name.as_str()));
    let help = "give rows of a station's name, its x and its z";
    let table = Table::with_header(text, is_header)
        .or_else(|| Table::bare(text))
        .ok_or_else(|| text.error("lists no stations", help))?;
    let columns = match (table.headings.is_empty(), table.width()) {
        (false, _) => [0, 1, 2].map(|axis| table.column(PART_WORDS[axis])),
        (true, 2) => [Some(1), None, None],
        (true, 3) => [Some(1), None, Some(2)],
        (true, 4) => [Some(1), Some(2), Some(3)],
        (true, width) => return Err(text.error(format!("has {width} columns and no header"), help)),
    };
    let mut stations = HashMap::new();
    // A station that is commented out is listed under a name that no pick has.
    for row in table.rows_with_hashed() {
        let (row, mut position) = (row?, [0.0; 3]);
        for (value, column) in position.iter_mut().zip(columns) {
            *value = column.map_or(Ok(0.0), |column| row.number(column, "coordinate"))?;
        }
        if stations.insert(station_key(row.field(0)), position).is_some_and(|earlier| earlier != position) {
            return Err(row.error(
                format!("station {} is listed twice, in different places", quoted(row.field(0))),
                "remove one",
            ));
        }
    }
    Ok(Stations { positions: stations, have_elevations: columns[1..].iter().any(Option::is_some) })
}

/// A spreadsheet may write station 7 as `7.0`.
fn station_key(name: &str) -> String {
    name.parse::<f64>().map_or_else(|_| name.to_lowercase(), |number| number.to_string())
}
