//! The groups of unknowns, each of which has its own penalty and weight.

use std::ops::{Index, IndexMut};

/// A group of unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    /// Each cell's departure from the reference model, under `Settings::damping`.
    Departure,
    /// The layers' thicknesses, under `Settings::interface_damping`.
    Thicknesses,
    /// The layers' velocities, under `Settings::layer_damping`.
    LayerVelocities,
    /// The shots' delays, under `Settings::delay_error`.
    Delays,
    /// The reflector's depths, under `Settings::reflector_damping`.
    Reflector,
    /// The velocities of beds, under `Settings::bed_damping`.
    Beds,
    /// The other shared unknowns of a shape, whose weights are fixed.
    Profile,
}

const GROUPS: [Group; 7] = [
    Group::Departure,
    Group::Thicknesses,
    Group::LayerVelocities,
    Group::Delays,
    Group::Reflector,
    Group::Beds,
    Group::Profile,
];

/// A value for each group.
#[derive(Clone, Debug, Default)]
pub(crate) struct ByGroup<T>([T; GROUPS.len()]);

impl<T> ByGroup<T> {
    pub fn new(value: impl FnMut(Group) -> T) -> Self {
        Self(GROUPS.map(value))
    }
}

impl ByGroup<f64> {
    pub fn total(&self) -> f64 {
        self.0.iter().sum()
    }
}

impl<T> Index<Group> for ByGroup<T> {
    type Output = T;

    fn index(&self, group: Group) -> &T {
        &self.0[group as usize]
    }
}

impl<T> IndexMut<Group> for ByGroup<T> {
    fn index_mut(&mut self, group: Group) -> &mut T {
        &mut self.0[group as usize]
    }
}
