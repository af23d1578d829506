//! The few hundred unknowns of a pilot, and how those of the cells follow from them.
//!
//! Fields and departures are linear between nodes. The unknowns are ordered along the line, each shot's delay
//! among them, so that their normal matrix is a band. The shared unknowns come last, as its border.

use crate::estimate::position;
use crate::numbering::Numbering;
use crate::{Problem, Weight};

/// Nodes of the fields in the longest offset. A head wave's two legs average the cover over about twice that
/// spacing.
const FIELD_NODES: f64 = 28.0;
/// Nodes of the departure in its horizontal correlation length, and rows from one node to the next.
const DEPARTURE_NODES: f64 = 4.7;
const ROWS_PER_NODE: f64 = 3.0;
/// But no more than this many nodes of the departure in the longest offset, or down a column.
const MOST_NODES: f64 = 20.0;
/// The picks, the cells or the rows of the prior that one task of a pilot takes: about a tenth of a millisecond's work.
pub(super) const ITEMS_PER_TASK: usize = 256;

/// Evenly spaced nodes among the columns or the rows of a grid, from the first to the last.
#[derive(Clone, Copy, Debug)]
struct Nodes {
    count: usize,
    cells: usize,
}

impl Nodes {
    fn new(cells: usize, cells_per_node: f64) -> Self {
        Self { count: (((cells - 1) as f64 / cells_per_node).round() as usize + 1).max(2).min(cells), cells }
    }

    /// The two nodes around a `position`, which is counted in cells, with the weight of each.
    fn around(self, position: f64) -> [(usize, f64); 2] {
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
pub(crate) type Expansion = [[(usize, f64); 4]];

/// The unknowns of a pilot.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    across: Nodes,
    down: Nodes,
    along: Nodes,
    /// The first unknown of each node of the cells' unknowns along the line, and of each node of the fields.
    cell_starts: Vec<usize>,
    field_starts: Vec<usize>,
    delays: Vec<usize>,
    /// The numbering of the unknowns that it stands for.
    numbering: Numbering,
    /// The number of unknowns before the shared ones.
    pub band: usize,
    /// Every weight of the ground, once.
    pub weights: Vec<Weight>,
    /// For each unknown, the position of its weight among those.
    pub groups: Vec<usize>,
    /// How many spreads, each twice the longest offset, go into the line that has picks; at least 1.
    pub spreads: f64,
}

impl Basis {
    /// For the unknowns of `problem` in this `numbering`, whose cells have this correlation `length` along the line.
    pub fn new(problem: &Problem, numbering: &Numbering, length: f64) -> Self {
        let (grid, survey) = (&problem.grid, &problem.picks.survey);
        let (columns, width, reach) = (grid.columns(), grid.usual_width(), survey.longest_offset());
        let across = Nodes::new(columns, (length / DEPARTURE_NODES).max(reach / MOST_NODES) / width);
        let down = Nodes::new(grid.rows(), ROWS_PER_NODE.max(grid.rows() as f64 / MOST_NODES));
        let along = Nodes::new(columns, reach / FIELD_NODES / width);

        enum Site {
            Cells(usize),
            Fields(usize),
            Delay(usize),
        }
        let shots = &survey.shots()[..numbering.delays().len()];
        let mut sites: Vec<(f64, Site)> =
            (0..across.count).map(|node| (across.position(node), Site::Cells(node))).collect();
        sites.extend((0..along.count).map(|node| (along.position(node), Site::Fields(node))));
        sites.extend(shots.iter().enumerate().map(|(shot, at)| (position(grid.edges(), at.x), Site::Delay(shot))));
        sites.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut cell_starts, mut field_starts) = (vec![0; across.count], vec![0; along.count]);
        let (mut delays, mut of_each) = (vec![0; shots.len()], Vec::new());
        for (_, site) in sites {
            match site {
                Site::Cells(node) => {
                    cell_starts[node] = of_each.len();
                    of_each.extend(numbering.cells.iter().flat_map(|&weight| std::iter::repeat_n(weight, down.count)));
                }
                Site::Fields(node) => {
                    field_starts[node] = of_each.len();
                    of_each.extend(&numbering.fields);
                }
                Site::Delay(shot) => {
                    delays[shot] = of_each.len();
                    of_each.extend(numbering.delay);
                }
            }
        }
        let (band, mut weights) = (of_each.len(), Vec::new());
        let group = |weight: &Weight| {
            weights.iter().position(|known| known == weight).unwrap_or_else(|| {
                weights.push(*weight);
                weights.len() - 1
            })
        };
        let groups =
            of_each.iter().chain(&numbering.shared[..numbering.free() - numbering.shared().start]).map(group).collect();
        let spreads = (spanned_length(problem) / (2.0 * reach)).clamp(1.0, columns as f64);
        let numbering = numbering.clone();
        Self { across, down, along, cell_starts, field_starts, delays, numbering, band, weights, groups, spreads }
    }

    pub fn len(&self) -> usize {
        self.groups.len()
    }

    /// The unknown that is the delay of a `shot`, if there are delays.
    pub fn delay(&self, shot: usize) -> Option<usize> {
        self.delays.get(shot).copied()
    }

    /// For each unknown of the cells, those of the pilot that make it up. Unused places have no weight.
    pub fn expansion(&self) -> Vec<[(usize, f64); 4]> {
        let (numbering, mut expansion) = (&self.numbering, Vec::new());
        for column in (0..numbering.columns).map(|column| column as f64) {
            let across = self.across.around(column);
            for first in (0..numbering.cells.len()).map(|slot| slot * self.down.count) {
                for row in 0..numbering.rows {
                    let [upper, lower] = self.down.around(row as f64).map(|(down, share)| {
                        across.map(|(node, weight)| (self.cell_starts[node] + first + down, share * weight))
                    });
                    expansion.push([upper[0], upper[1], lower[0], lower[1]]);
                }
            }
            for field in 0..numbering.fields.len() {
                let around = self.along.around(column);
                let [left, right] = around.map(|(node, weight)| (self.field_starts[node] + field, weight));
                expansion.push([left, right, (left.0, 0.0), (left.0, 0.0)]);
            }
        }
        let alone = |unknown: usize| [(unknown, 1.0), (unknown, 0.0), (unknown, 0.0), (unknown, 0.0)];
        expansion.extend(self.delays.iter().copied().chain(self.band..self.len()).map(alone));
        expansion
    }
}

/// The length of line, in metres, that lies between the stations of any pick.
fn spanned_length(Problem { grid, picks, .. }: &Problem) -> f64 {
    // The column after the last that any pick spans, for each column in which one starts.
    let mut ends = vec![0; grid.columns()];
    for (source, receiver) in (0..picks.len()).map(|pick| picks.survey.ends(pick)) {
        let [left, right] = [source.x.min(receiver.x), source.x.max(receiver.x)].map(|x| grid.column_at(x));
        ends[left] = ends[left].max(right + 1);
    }
    let (mut length, mut end) = (0.0, 0);
    for (column, own) in ends.into_iter().enumerate() {
        end = own.max(end);
        length += if column < end { grid.width(column) } else { 0.0 };
    }
    length
}

/// The change of each unknown of the cells that a `change` of a pilot's makes.
pub(crate) fn expanded(expansion: &Expansion, change: &[f64]) -> Vec<f64> {
    expansion.iter().map(|parts| parts.iter().map(|&(unknown, weight)| weight * change[unknown]).sum()).collect()
}
