//! The values of keys that are more than a number: words, positions, and those that have several forms.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::number::{Finite, Positive};

/// An (x, z) pair, in metres.
pub(crate) type Position = [Finite; 2];

macro_rules! words {
    ($($name:ident { $($word:ident),* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
        #[serde(rename_all = "lowercase")]
        pub(crate) enum $name { $($word),* }
    )*};
}

words! {
    VerticalAxis { Elevation, Depth }
    RayMethod { Bending, Straight }
    SectionStyle { Flexible, Graded, Sharp, Smooth }
    StatedError { File, Relative }
    StartKind { Layered, Gradient, Uniform }
    Colours { Viridis, Cividis, Rainbow, Grey }
    Holds { Shots, Receivers, Both }
}

/// Of x, y and z, the column that is vertical.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ElevationColumn {
    /// y, as in pyGIMLi's 2D files.
    Y,
    /// z; x and y are then map coordinates.
    Z,
}

/// The kind of wave whose first arrivals are picked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub enum Wave {
    /// Compressional.
    #[default]
    #[serde(alias = "p")]
    P,
    /// Shear.
    #[serde(alias = "s")]
    S,
}

/// How distances along the line were measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Distance {
    /// Level.
    Horizontal,
    /// With a tape on the ground.
    Slope,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a path, or a list of paths")]
pub(crate) enum Files {
    One(PathBuf),
    Many(Vec<PathBuf>),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(
    untagged,
    expecting = "expected a list of positive numbers such as [24, 48], which are whole if they are counts"
)]
pub(crate) enum Listed<T> {
    One(T),
    Many(Vec<T>),
}

impl<T> Listed<T> {
    pub fn values(&self) -> &[T] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Many(values) => values,
        }
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a list of positions, or a table such as { \"1.dat\" = -2.5 }")]
pub(crate) enum Shots {
    One(Finite),
    InOrder(Vec<Finite>),
    ByName(BTreeMap<String, Finite>),
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a positive error in seconds, \"file\" or \"relative\"")]
pub(crate) enum PickError {
    Seconds(Positive),
    Stated(StatedError),
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected \"layered\", \"gradient\", \"uniform\" or the path of a model")]
pub(crate) enum StartModel {
    Kind(StartKind),
    File(PathBuf),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a list of [x, z] points, one such list for each reflector, or a path")]
pub(crate) enum Line {
    Points(Vec<Position>),
    Several(Vec<Vec<Position>>),
    File(PathBuf),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a positive depth, or a list of them from the top down")]
pub(crate) enum Depths {
    One(Positive),
    Several(Vec<Positive>),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a list of phases such as [3], or one for each reflector such as [[2], [3]]")]
pub(crate) enum Reflections {
    One(Vec<i64>),
    Several(Vec<Vec<i64>>),
}

impl Files {
    pub fn paths(&self) -> &[PathBuf] {
        match self {
            Self::One(path) => std::slice::from_ref(path),
            Self::Many(paths) => paths,
        }
    }

    pub fn paths_mut(&mut self) -> &mut [PathBuf] {
        match self {
            Self::One(path) => std::slice::from_mut(path),
            Self::Many(paths) => paths,
        }
    }
}

pub(crate) fn point([x, z]: Position) -> seistomo_model::Point {
    seistomo_model::Point::new(x.0, z.0)
}

pub(crate) fn points(positions: &[Position]) -> Vec<seistomo_model::Point> {
    positions.iter().copied().map(point).collect()
}
