//! The few hundred unknowns of a pilot, and how those of the cells follow from them.
//!
//! Fields and departures are linear between nodes. The unknowns are ordered along the line, each shot's delay
//! among them, so that their normal matrix is a band. The shared unknowns of a shape come last, as its border.

use std::ops::Range;

use seistomo_model::{Grid, Point};

use crate::group::Group;
use crate::guess::position;
use crate::parameters::Parameters;

/// Nodes of the fields in the longest offset. A head wave's two legs average the cover over about twice that
/// spacing.
const FIELD_NODES: f64 = 28.0;
/// Nodes of the departure in its horizontal correlation length, and rows from one node to the next.
const DEPARTURE_NODES: f64 = 4.7;
const ROWS_PER_NODE: f64 = 3.0;
/// But no more than this many nodes of the departure in the longest offset, or down a column.
const MOST_NODES: f64 = 20.0;

/// Evenly spaced nodes among the columns or the rows of a grid, from the first to the last.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Nodes {
    pub count: usize,
    cells: usize,
}

impl Nodes {
    fn new(cells: usize, cells_per_node: f64) -> Self {
        Self { count: (((cells - 1) as f64 / cells_per_node).round() as usize + 1).max(2).min(cells), cells }
    }

    /// The two nodes around a `position`, which is counted in cells, with the weight of each.
    pub fn around(self, position: f64) -> [(usize, f64); 2] {
        let last = self.count - 1;
        let place = (position * last as f64 / (self.cells - 1).max(1) as f64).clamp(0.0, last as f64);
        let node = (place as usize).min(last.saturating_sub(1));
        [(node, 1.0 - (place - node as f64)), ((node + 1).min(last), place - node as f64)]
    }

    fn position(self, node: usize) -> f64 {
        node as f64 * (self.cells - 1) as f64 / (self.count - 1).max(1) as f64
    }
}

/// For each unknown of the cells, those of the pilot that make it up.
pub(super) type Expansion = [[(usize, f64); 4]];

/// The unknowns of a pilot.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub across: Nodes,
    pub down: Nodes,
    along: Nodes,
    /// The first unknown of each node of the departure along the line, and of each node of the fields.
    departures: Vec<usize>,
    field_starts: Vec<usize>,
    delays: Vec<usize>,
    pub fields: usize,
    /// The number of unknowns before the shared ones.
    pub band: usize,
    pub groups: Vec<Group>,
    /// How many whole spreads, each twice the longest offset, go into the line; at least 1.
    pub spreads: usize,
}

impl Basis {
    /// For `parameters` on `grid`, whose `shots` reach as far as `reach`, and a departure of this correlation `length`.
    pub fn new(parameters: &Parameters<'_>, grid: &Grid, shots: &[Point], reach: f64, length: f64) -> Self {
        let (columns, width) = (grid.columns(), grid.usual_width());
        let across = Nodes::new(columns, (length / DEPARTURE_NODES).max(reach / MOST_NODES) / width);
        let down = Nodes::new(grid.rows(), ROWS_PER_NODE.max(grid.rows() as f64 / MOST_NODES));
        let along = Nodes::new(columns, reach / FIELD_NODES / width);
        let fields = parameters.block() - grid.rows();

        enum Site {
            Departures(usize),
            Fields(usize),
            Delay(usize),
        }
        let mut sites: Vec<(f64, Site)> =
            (0..across.count).map(|node| (across.position(node), Site::Departures(node))).collect();
        sites.extend((0..along.count).map(|node| (along.position(node), Site::Fields(node))));
        sites.extend(shots.iter().enumerate().map(|(shot, at)| (position(grid.edges(), at.x), Site::Delay(shot))));
        sites.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut departures, mut field_starts) = (vec![0; across.count], vec![0; along.count]);
        let (mut delays, mut groups) = (vec![0; shots.len()], Vec::new());
        for (_, site) in sites {
            match site {
                Site::Departures(node) => {
                    departures[node] = groups.len();
                    groups.resize(groups.len() + down.count, Group::Departure);
                }
                Site::Fields(node) => {
                    field_starts[node] = groups.len();
                    groups.extend((0..fields).map(|field| parameters.group_of(parameters.field(0, field))));
                }
                Site::Delay(shot) => {
                    delays[shot] = groups.len();
                    groups.push(Group::Delays);
                }
            }
        }
        let band = groups.len();
        groups.extend(parameters.shared().map(|unknown| parameters.group_of(unknown)));
        let spreads = (((grid.edges()[columns] - grid.edges()[0]) / (2.0 * reach)) as usize).clamp(1, columns);
        Self { across, down, along, departures, field_starts, delays, fields, band, groups, spreads }
    }

    pub fn len(&self) -> usize {
        self.groups.len()
    }

    pub fn delay(&self, shot: usize) -> usize {
        self.delays[shot]
    }

    /// The unknowns that make up a `field` at a position among the columns, with their weights.
    pub fn field(&self, column: f64, field: usize) -> [(usize, f64); 2] {
        self.along.around(column).map(|(node, weight)| (self.field_starts[node] + field, weight))
    }

    /// Those that make up the departure there, at one of its nodes in depth.
    pub fn departure(&self, column: f64, node_down: usize) -> [(usize, f64); 2] {
        self.across.around(column).map(|(node, weight)| (self.departures[node] + node_down, weight))
    }

    /// Runs of unknowns, of which one holds all that make up any one column.
    pub fn neighbourhoods(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.along.count).map(|node| {
            let [from, to] = [node, (node + 1).min(self.along.count - 1)].map(|node| self.along.position(node));
            let start = self.departure(from, 0)[0].0.min(self.field_starts[node]);
            let end = (self.departure(to, 0)[1].0 + self.down.count).max(self.field(to, 0)[1].0 + self.fields);
            start..end
        })
    }

    /// For each of `parameters`, the unknowns that make it up. Unused places have no weight.
    pub fn expansion(&self, parameters: &Parameters<'_>, grid: &Grid) -> Vec<[(usize, f64); 4]> {
        let alone = |unknown: usize| [(unknown, 1.0), (unknown, 0.0), (unknown, 0.0), (unknown, 0.0)];
        let mut expansion = Vec::with_capacity(parameters.len());
        for column in (0..grid.columns()).map(|column| column as f64) {
            for row in 0..grid.rows() {
                let [upper, lower] = self.down.around(row as f64).map(|(node, share)| {
                    self.departure(column, node).map(|(unknown, weight)| (unknown, share * weight))
                });
                expansion.push([upper[0], upper[1], lower[0], lower[1]]);
            }
            for field in 0..self.fields {
                let [left, right] = self.field(column, field);
                expansion.push([left, right, (left.0, 0.0), (left.0, 0.0)]);
            }
        }
        expansion.extend(self.delays.iter().copied().chain(self.band..self.len()).map(alone));
        expansion
    }
}
