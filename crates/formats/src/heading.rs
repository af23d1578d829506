//! The heading of a column: its name, however it is spelled, and its unit.

use crate::columns::{PART_WORDS, Role};
use crate::{LengthUnit, TimeUnit};

/// The unit of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Time(TimeUnit),
    Length(LengthUnit),
    Percent,
}

impl Unit {
    fn parse(word: &str) -> Option<Self> {
        let percent = matches!(word, "percent" | "pct").then_some(Self::Percent);
        TimeUnit::parse(word).map(Self::Time).or(LengthUnit::parse(word).map(Self::Length)).or(percent)
    }
}

/// A column's name in lower case without punctuation, and any unit that was attached to it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Heading {
    pub written: String,
    pub name: String,
    pub unit: Option<Unit>,
}

impl Heading {
    pub fn new(written: &str) -> Self {
        let spelled = written.to_lowercase().replace(['µ', 'μ'], "u").replace('#', " no ").replace('%', " percent ");
        let mut words: Vec<&str> =
            spelled.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        // A unit may stand both in the heading and in a row under it.
        words.dedup_by(|next, kept| next == kept && Unit::parse(next).is_some());
        // In `x_s` the s is the source, not seconds.
        let unit = match words[..] {
            [] | [_] | ["x" | "y" | "z", "s"] => None,
            [.., last] => Unit::parse(last),
        };
        if unit.is_some() {
            words.pop();
            words.pop_if(|word| *word == "in");
        }
        Self { written: written.split_whitespace().collect::<Vec<_>>().join(" "), name: words.concat(), unit }
    }

    pub fn time_unit(&self) -> Option<TimeUnit> {
        if let Some(Unit::Time(unit)) = self.unit { Some(unit) } else { None }
    }

    pub fn length_unit(&self) -> Option<LengthUnit> {
        if let Some(Unit::Length(unit)) = self.unit { Some(unit) } else { None }
    }

    /// What the column would be in a table of picks.
    pub fn role(&self) -> Option<Role> {
        match (Role::of(&self.name)?, self.length_unit()) {
            (Role::SourceId, Some(_)) => Some(Role::SourceX),
            (Role::ReceiverId, Some(_)) => Some(Role::ReceiverX),
            // That of a position.
            (Role::Error, Some(_)) => None,
            (role, _) => Some(role),
        }
    }

    /// How much of the heading is understood: one for a name of any table, and one for a unit.
    pub fn understood(&self) -> usize {
        usize::from(self.is_known()) + usize::from(self.unit.is_some())
    }

    pub fn is_known(&self) -> bool {
        self.role().is_some() || PART_WORDS.iter().any(|words| words.contains(&self.name.as_str()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signs_and_units_are_part_of_a_heading() {
        let milliseconds = Some(Unit::Time(TimeUnit::Ms));
        for (written, role, unit) in [
            ("Shot #", Role::SourceId, None),
            ("Geophone (ft)", Role::ReceiverX, Some(Unit::Length(LengthUnit::Ft))),
            ("Time in ms", Role::Time, milliseconds),
            ("time\n[ms]", Role::Time, milliseconds),
            ("err/%", Role::Error, Some(Unit::Percent)),
            ("x_s", Role::SourceX, None),
        ] {
            let heading = Heading::new(written);
            assert_eq!((heading.role(), heading.unit), (Some(role), unit), "{written}");
        }
    }
}
