//! A table of words and numbers, as CSV or as JSON.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::write::push_number;

/// One cell.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(untagged)]
pub enum Field {
    /// A number, or none.
    Number(Option<f64>),
    /// Words.
    Text(String),
}

impl From<Option<f64>> for Field {
    fn from(number: Option<f64>) -> Self {
        Self::Number(number)
    }
}

impl From<f64> for Field {
    fn from(number: f64) -> Self {
        Self::Number(Some(number))
    }
}

impl From<&str> for Field {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// The cells of a row, from values of any kind that a [`Field`] can hold.
#[macro_export]
macro_rules! fields {
    ($($value:expr),* $(,)?) => { vec![$($crate::Field::from($value)),*] };
}

/// Rows under their headings. In JSON it is a list with an object for each row.
#[derive(Clone, Debug, PartialEq)]
pub struct Listing {
    pub(crate) headings: Vec<String>,
    pub(crate) rows: Vec<Vec<Field>>,
}

impl Listing {
    /// Of `rows` that each have a cell for each of the `headings`.
    pub fn new(
        headings: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = Vec<Field>>,
    ) -> Self {
        Self { headings: headings.into_iter().map(Into::into).collect(), rows: rows.into_iter().collect() }
    }

    /// The text of its CSV file.
    pub fn csv(&self) -> String {
        let written = |field: &Field| match field {
            Field::Text(text) => text.clone(),
            Field::Number(number) => {
                let mut text = String::new();
                number.iter().for_each(|&number| push_number(&mut text, number));
                text
            }
        };
        // Nothing can fail: the file is in memory, and its rows may be of any length.
        let mut table = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        let _ = table.write_record(&self.headings);
        self.rows.iter().for_each(|row| drop(table.write_record(row.iter().map(written))));
        String::from_utf8_lossy(&table.into_inner().unwrap_or_default()).into_owned()
    }
}

impl Serialize for Listing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Row<'a>(&'a [String], &'a [Field]);

        impl Serialize for Row<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut object = serializer.serialize_map(Some(self.0.len()))?;
                self.0.iter().zip(self.1).try_for_each(|(heading, field)| object.serialize_entry(heading, field))?;
                object.end()
            }
        }
        serializer.collect_seq(self.rows.iter().map(|row| Row(&self.headings, row)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_quoted_and_a_missing_number_is_empty_or_null() {
        let listing = Listing::new(["name", "x", "depth"], [fields!["BH1, \"old\"", 0.1 + 0.2, None]]);
        assert_eq!(listing.csv(), "name,x,depth\n\"BH1, \"\"old\"\"\",0.3,\n");
        assert!(serde_json::to_string(&listing).unwrap().ends_with(r#""depth":null}]"#));
    }
}
