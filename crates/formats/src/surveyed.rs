//! A surveyor's table of a line: chainage, easting, northing and perhaps elevation.

use seistomo_model::map_distance;
use seistomo_model::statistics::{extent, median};

use crate::field::is_missing;
use crate::heading::Heading;
use crate::section::{HIGHEST_GROUND, names_a_line};
use crate::table::{Row, Table};
use crate::{Crs, InputError, LengthUnit, Text};

/// The names of a chainage, the surest first: a station may also be a mere number.
const CHAINAGE: [&[&str]; 3] = [
    &["chainage*", "ch", "chain"],
    &["distance*", "dist", "position", "pos", "location", "tape"],
    &["station", "stationing", "sta", "stn"],
];
const EASTING: &[&str] = &["east*", "e", "utme*", "utmx", "xutm", "xcoord*"];
const NORTHING: &[&str] = &["north*", "n", "utmn*", "utmy", "yutm", "ycoord*"];
const ELEVATION: &[&str] =
    &["z", "h", "gl", "rl*", "elev*", "height*", "altitude*", "level*", "reducedlevel*", "groundlevel*", "zcoord*"];
/// The help for a table whose columns cannot be told.
const NAME_THEM: &str = "add a first line that names the columns, such as `chainage,easting,northing,elevation`";
/// A column measures the distance between pegs if it usually does so to this fraction. A tape on a slope of 35° is
/// a fifth longer than the map.
const MEASURES: f64 = 0.25;
/// Eastings are under this in most systems, in metres, and northings often over it.
const MILLION: f64 = 1e6;

/// One row of the table, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peg {
    /// Its distance along the line.
    pub chainage: f64,
    /// Its easting and its northing.
    pub place: [f64; 2],
    /// Its elevation, if the table has them.
    pub elevation: Option<f64>,
    /// Its line in the file.
    pub line: usize,
}

/// What a surveyor's table holds.
#[derive(Clone, Debug)]
pub struct Surveyed {
    /// Two or more, in the order of their chainages.
    pub pegs: Vec<Peg>,
    /// How its columns were read, if no header names them.
    pub note: Option<InputError>,
}

/// The position of each column, from 0.
#[derive(Clone, Copy)]
struct Columns {
    chainage: usize,
    place: [usize; 2],
    elevation: Option<usize>,
}

impl Surveyed {
    /// The table in `text`; `None` if that has no map coordinates with chainages.
    ///
    /// Unless a heading says otherwise, lengths are in `unit`, and coordinates in that of any `crs`.
    pub fn read(text: &Text, unit: LengthUnit, crs: Option<Crs>) -> Result<Option<Self>, InputError> {
        if let Some(table) = Table::with_header(text, |headings| Columns::named(headings).is_some()) {
            let Some(columns) = Columns::named(&table.headings) else { return Ok(None) };
            let pegs = columns.pegs(&table, unit, crs)?;
            let is_unfilled = pegs.iter().all(|peg| peg.place == [0.0; 2]);
            let is_profile = is_unfilled || (columns.place[0] < columns.chainage && is_along_x(&pegs));
            return (!is_profile).then(|| Self::of(text, pegs, None)).transpose();
        }
        if let Some(table) = Table::with_header(text, names_degrees) {
            let help = "have the surveyor, or a GIS, project them to eastings and northings, and give picks.crs";
            return Err(table.header_error("the places are latitudes and longitudes", help));
        }
        let is_named = |headings: &[Heading]| column(headings, ELEVATION).is_some();
        let Some(table) = Table::bare(text).filter(|_| Table::with_header(text, is_named).is_none()) else {
            return Ok(None);
        };
        let Some(columns) = Columns::recognised(&table)? else { return Ok(None) };
        let note = table.header_error(format!("its columns were read as {}", columns.words(table.width())), NAME_THEM);
        Self::of(text, columns.pegs(&table, unit, crs)?, Some(note)).map(Some)
    }

    fn of(text: &Text, mut pegs: Vec<Peg>, note: Option<InputError>) -> Result<Self, InputError> {
        pegs.sort_by(|a, b| a.chainage.total_cmp(&b.chainage));
        pegs.dedup_by_key(|peg| (peg.chainage, peg.place, peg.elevation));
        if let Some([first, second]) = pegs.windows(2).find(|pair| pair[0].chainage == pair[1].chainage) {
            let message = format!("chainage {} m is also on line {}, with other values", first.chainage, first.line);
            return Err(text.error(message, "remove one, or give each line a file of its own").on_line(second.line));
        }
        if pegs.len() < 2 {
            return Err(text.error("has fewer than two points", "give at least the two ends of the line"));
        }
        Ok(Self { pegs, note })
    }
}

/// Whether the first coordinate is itself the distance along the line, as in a profile with a column for the tape.
fn is_along_x(pegs: &[Peg]) -> bool {
    let (first, last) = extent(pegs.iter().map(|peg| peg.chainage));
    let is_near = |peg: &Peg| (peg.place[0] - peg.chainage).abs().max(peg.place[1].abs()) <= MEASURES * (last - first);
    pegs.iter().all(is_near)
}

/// The first column with one of these `names`. A name that ends with `*` may go on, as `Elevation mAOD` does.
fn column(headings: &[Heading], names: &[&str]) -> Option<usize> {
    let fits = |heading: &Heading, name: &str| {
        name.strip_suffix('*').map_or(heading.name == name, |start| heading.name.starts_with(start))
    };
    headings.iter().position(|heading| names.iter().any(|name| fits(heading, name)))
}

fn names_degrees(headings: &[Heading]) -> bool {
    let has = |names: &[&str]| column(headings, names).is_some();
    has(&["lat", "latitude*"]) && has(&["lon", "long", "longitude*"]) && !names_a_line(headings)
}

impl Columns {
    fn named(headings: &[Heading]) -> Option<Self> {
        let find = |names: &[&str]| column(headings, names);
        let chainage = CHAINAGE.into_iter().find_map(find);
        let (chainage, (easting, northing)) = match find(EASTING).zip(find(NORTHING)) {
            Some(place) => (chainage.or_else(|| find(&["x"]))?, place),
            None => (chainage?, find(&["x"]).zip(find(&["y"]))?),
        };
        Some(Self { chainage, place: [easting, northing], elevation: find(ELEVATION) })
    }

    /// Those of a `table` with no header: two neighbours too large for elevations, and one that measures the distances
    /// between those places. `None` if it has no such neighbours.
    fn recognised(table: &Table<'_>) -> Result<Option<Self>, InputError> {
        let numbers = |row: Row<'_>| (0..table.width()).map(|column| row.number(column, "value").ok()).collect();
        let rows: Vec<Vec<Option<f64>>> = table.rows().flatten().map(numbers).collect();
        let usual = |column: usize| median(rows.iter().filter_map(|row| row[column]).map(f64::abs));
        let is_large = |column: usize| usual(column).is_some_and(|size| size > HIGHEST_GROUND);
        let Some(north) = (1..table.width()).find(|&column| is_large(column - 1) && is_large(column)) else {
            return Ok(None);
        };
        let place = [north - 1, north];
        let measures = |column: &usize| {
            let miss = |pair: &[Vec<Option<f64>>]| {
                let [from, to] = [0, 1].map(|end| Some([pair[end][place[0]]?, pair[end][place[1]]?]));
                Some(((pair[1][*column]? - pair[0][*column]?).abs() / map_distance(from?, to?) - 1.0).abs())
            };
            median(rows.windows(2).filter_map(miss)).is_some_and(|miss| miss < MEASURES)
        };
        let others = (0..table.width()).filter(|&column| !place.contains(&column) && usual(column).is_some());
        let (chainages, others): (Vec<usize>, Vec<usize>) = others.partition(measures);
        let refusal = |message: &str| Err(table.header_error(message, NAME_THEM));
        match (&chainages[..], &others[..]) {
            // A profile across the crust has large distances and depths too.
            ([], []) => Ok(None),
            ([], _) => refusal("it has map coordinates, and no column is the chainage between them"),
            _ if usual(place[0]) > Some(MILLION) && usual(place[1]) < Some(MILLION) => {
                refusal("the first of its map coordinates may be the northing")
            }
            // A number before the coordinates may be that of the point.
            (&[chainage], [] | [_]) if others.iter().all(|&other| other > north) => {
                Ok(Some(Self { chainage, place, elevation: others.first().copied() }))
            }
            _ => refusal("it has map coordinates, but nothing says what its other columns are"),
        }
    }

    /// The meanings of so many columns.
    fn words(self, width: usize) -> String {
        let meanings = [Some(self.chainage), Some(self.place[0]), Some(self.place[1]), self.elevation];
        let word = |column: usize| {
            let meaning = meanings.iter().position(|&known| known == Some(column));
            meaning.map_or("a name", |meaning| ["chainage", "easting", "northing", "elevation"][meaning])
        };
        (0..width).map(word).collect::<Vec<_>>().join(", ")
    }

    fn pegs(self, table: &Table<'_>, unit: LengthUnit, crs: Option<Crs>) -> Result<Vec<Peg>, InputError> {
        let stated = |column: usize| table.headings.get(column).and_then(Heading::length_unit);
        // Nobody mixes feet with metres in one table without saying so.
        let used = [self.chainage, self.place[0], self.place[1]].into_iter().chain(self.elevation);
        let unit = used.filter_map(stated).find(|&unit| unit == LengthUnit::Ft).unwrap_or(unit);
        let metres = |column: usize, otherwise: LengthUnit| stated(column).unwrap_or(otherwise).metres();
        let is_filled = |&column: &usize| table.rows().flatten().any(|row| !is_missing(row.field(column)));
        let elevations = self.elevation.filter(is_filled);
        let peg = |row: Row<'_>| {
            let coordinate = |column: usize, what: &str| {
                Ok::<_, InputError>(row.number(column, what)? * metres(column, crs.map_or(unit, |crs| crs.unit)))
            };
            let elevation = |column: usize| Ok(row.number(column, "elevation")? * metres(column, unit));
            let chainage = table.text.number(&plain_chainage(row.field(self.chainage)), row.line, "chainage")?;
            Ok(Peg {
                chainage: chainage * metres(self.chainage, unit),
                place: [coordinate(self.place[0], "easting")?, coordinate(self.place[1], "northing")?],
                elevation: elevations.map(elevation).transpose()?,
                line: row.line,
            })
        };
        table.rows().map(|row| peg(row?)).collect()
    }
}

/// A chainage as a plain number. Engineers write 1250 as `CH 1250`, as `1+250`, or in America as `12+50`.
fn plain_chainage(field: &str) -> String {
    let lower = field.to_lowercase();
    let number = lower.strip_prefix("ch").or(lower.strip_prefix("sta"));
    let number = number.map_or(field, |number| number.trim_start_matches(['.', ' ']));
    let is_station = |(whole, rest): &(&str, &str)| {
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        whole.ends_with(|last: char| last.is_ascii_digit()) && (2..=3).contains(&digits)
    };
    number.split_once('+').filter(is_station).map_or(number.into(), |(whole, rest)| format!("{whole}{rest}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(table: &str) -> Result<Option<Surveyed>, InputError> {
        Surveyed::read(&Text::from_bytes("survey".as_ref(), table.as_bytes()).unwrap(), LengthUnit::M, None)
    }

    fn values(table: &str) -> Vec<(f64, [f64; 2], Option<f64>)> {
        read(table).unwrap().unwrap().pegs.iter().map(|peg| (peg.chainage, peg.place, peg.elevation)).collect()
    }

    #[test]
    fn a_table_is_read_however_it_was_saved() {
        let expected = [(1250.0, [500_000.0, 4e6], Some(9.5)), (1255.0, [500_003.0, 4_000_004.0], Some(9.0))];
        for table in [
            "Chainage,Easting,Northing,Elevation\n1250,500000,4000000,9.5\n1255,500003,4000004,9",
            "Site survey\n\nPoint;N;E;RL (m AOD);Ch\nP2;4000004;500003;9,0;1+255\nP1;4000000;500000;9,5;1+250",
            "Sta\tX\tY\tZ\tCode\n12+50.00\t500000\t4000000\t9.5\tpeg\n12+55.00\t500003\t4000004\t9\tpeg",
            "x easting northing z\n1250 500000 4000000 9.5\n1255 500003 4000004 9",
            "Station,Distance (km),UTM E,UTM N,Height\n1,CH 1.25,500000,4000000,9.5\n2,Ch.1.255,500003,4000004,9",
            "1250 500000 4000000 9.5\n1255 500003 4000004 9",
        ] {
            assert_eq!(values(table), expected, "{table}");
        }
    }

    #[test]
    fn the_chainage_of_a_bare_table_is_the_column_that_measures_it() {
        let surveyed = read("500000\t4000000\t0\n500003\t4000004\t5").unwrap().unwrap();
        assert_eq!((surveyed.pegs[1].chainage, surveyed.pegs[1].elevation), (5.0, None));
        assert!(surveyed.note.unwrap().message.ends_with("easting, northing, chainage"));
    }

    #[test]
    fn a_column_of_elevations_that_was_never_filled_is_none() {
        assert_eq!(values("ch,e,n,z\n0,1000,2000,\n5,1005,2000,")[1], (5.0, [1005.0, 2000.0], None));
    }

    #[test]
    fn feet_in_one_heading_hold_for_the_others() {
        let last = values("Station (ft),E,N,Elev\n0,1000,2000,50\n100,1100,2000,50")[1];
        assert_eq!(last, (30.48, [1100.0 * 0.3048, 609.6], Some(15.24)));
    }

    #[test]
    fn a_profile_is_no_surveyors_table() {
        for table in ["0 100\n50 104", "0 100 0\n50 104 50.2", "x,y,z,distance\n0,0,100,0\n50,0,110,51"] {
            assert!(read(table).unwrap().is_none(), "{table}");
        }
    }

    #[test]
    fn what_cannot_be_told_is_refused_on_its_line() {
        for (table, line, words) in [
            ("500000 4000000 100\n500003 4000004 101", 1, "no column is the chainage"),
            ("4000000 500000 0\n4000004 500003 5", 1, "may be the northing"),
            ("1 500000 4000000 0\n2 500003 4000004 5", 1, "nothing says"),
            ("ch,lat,lon,z\n0,48,9,1\n5,48.1,9,1", 1, "latitudes"),
            ("ch,e,n\n0,1000,2000\n5,1005,2000\n0,1000,2050", 4, "also on line 2"),
            ("ch,e,n\n0,1000,2000\n5,,2000", 3, "easting is missing"),
        ] {
            let error = read(table).unwrap_err();
            assert!(error.line == Some(line) && error.message.contains(words), "{error}");
        }
    }
}
