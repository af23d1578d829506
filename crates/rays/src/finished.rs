//! The finished rays of one source, which its other rays can join.
//!
//! The part of a least-time path from one of its points on is itself the least-time path from that point. So a walk
//! that comes to a corner on a bent ray need go no further, and that part needs no more bending. One that crosses an edge
//! close beside such a ray joins it too, and bending parts them again as far as they differ.

use seistomo_model::Grid;

use crate::path::{Place, Vertex};

/// The places that are remembered. The rays of a gather have about a quarter as many between them.
const SLOTS: usize = 8192;
/// A prime above twice the usual number of rows, so that neighbouring columns use different slots.
const SLOTS_PER_LINE: usize = 73;

pub(crate) struct FinishedRays {
    /// One path after another.
    vertices: Vec<Vertex>,
    /// For each place on them, where it is and where its path ends. Another place may have taken the slot.
    slots: Vec<[u32; 2]>,
}

/// Finished rays, as a walk may join them.
pub(crate) struct Joinable<'a> {
    rays: &'a FinishedRays,
    reach: f64,
}

impl Default for FinishedRays {
    fn default() -> Self {
        Self { vertices: Vec::new(), slots: vec![[0; 2]; SLOTS] }
    }
}

fn slot(place: Place) -> usize {
    (place.across as usize * SLOTS_PER_LINE + place.down as usize) % SLOTS
}

impl FinishedRays {
    /// Forgets every ray, for another source.
    pub fn clear(&mut self) {
        if !self.vertices.is_empty() {
            self.vertices.clear();
            self.slots.fill([0; 2]);
        }
    }

    /// The rays, for a walk that joins one which crosses its edge within the fraction `reach` of the edge's length.
    pub fn within(&self, reach: f64) -> Joinable<'_> {
        Joinable { rays: self, reach }
    }

    /// Adds a `path` that ends at the source.
    pub fn add(&mut self, path: &[Vertex]) {
        let (start, end) = (self.vertices.len(), self.vertices.len() + path.len());
        self.vertices.extend(path);
        for (index, vertex) in (start..end - 1).zip(path) {
            self.slots[slot(vertex.place)] = [index as u32, end as u32];
        }
    }
}

impl Joinable<'_> {
    /// The rest of a ray from where it passes `here`, if one does.
    #[inline]
    pub fn from(&self, here: &Vertex, grid: &Grid) -> Option<&[Vertex]> {
        let [start, end] = self.rays.slots[slot(here.place)];
        let rest = &self.rays.vertices[start as usize..end as usize];
        let passing = rest.first().filter(|first| first.place == here.place)?;
        let Place { across, down } = here.place;
        let is_near = if across & 1 == 1 {
            (passing.point.x - here.point.x).abs() <= self.reach * grid.width(across as usize / 2)
        } else {
            down & 1 == 0 || (passing.point.z - here.point.z).abs() <= self.reach * grid.thickness(down as usize / 2)
        };
        is_near.then_some(rest)
    }
}
