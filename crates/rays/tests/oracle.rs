//! No ray is much later than the shortest path through a dense graph, which shares no code with the tracer.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use seistomo_model::{Grid, Model, Point, Survey};
use seistomo_rays::{Method, Tracer};

/// The spans on each edge of the graph.
const SPANS: usize = 14;

/// A node, in spans across and down.
type Node = [usize; 2];

fn random(seed: usize) -> f64 {
    ((seed as f64 * 12.9898).sin() * 43_758.545).rem_euclid(1.0)
}

/// Uneven cells under slopes of up to `slope`, with velocities that rise with depth and vary by ±20 % cell by cell.
fn model([columns, rows]: [usize; 2], slope: f64, seed: usize) -> Model {
    let draw = |index: usize| random(10_000 * seed + index + 1);
    let (mut edges, mut surface, mut depths) = (vec![0.0], vec![0.0], vec![0.0]);
    for column in 0..columns {
        let width = 0.3 + 1.7 * draw(column);
        edges.push(edges[column] + width);
        surface.push(surface[column] + width * slope * (2.0 * draw(100 + column) - 1.0));
    }
    (0..rows).for_each(|row| depths.push(depths[row] + 0.2 + 1.8 * draw(200 + row)));
    let slowness =
        (0..columns * rows).map(|cell| (0.4 * draw(300 + cell) - 0.3 * draw(299) * (cell % rows) as f64).exp() / 600.0);
    Model::new(Grid::new(edges, surface, depths).unwrap(), slowness.collect()).unwrap()
}

fn position(grid: &Grid, [across, down]: Node) -> Point {
    let between = |lines: &[f64], at: usize| {
        lines[at / SPANS] + (lines[at.div_ceil(SPANS)] - lines[at / SPANS]) * (at % SPANS) as f64 / SPANS as f64
    };
    Point::new(between(grid.edges(), across), between(grid.surface(), across) - between(grid.depths(), down))
}

fn shortest_times(model: &Model, source: Node) -> HashMap<Node, f64> {
    let grid = model.grid();
    let cells_at = |at: usize, count: usize| at.saturating_sub(1) / SPANS..(at / SPANS + 1).min(count);
    let mut times = vec![vec![f64::INFINITY; grid.rows() * SPANS + 1]; grid.columns() * SPANS + 1];
    let (mut reached, mut queue) = (HashMap::new(), BinaryHeap::from([Reverse((0, source))]));
    while let Some(Reverse((bits, node))) = queue.pop() {
        if reached.contains_key(&node) {
            continue;
        }
        let (time, here) = (f64::from_bits(bits), position(grid, node));
        reached.insert(node, time);
        for column in cells_at(node[0], grid.columns()) {
            for row in cells_at(node[1], grid.rows()) {
                for [across, down] in (0..SPANS).flat_map(|i| [[i, 0], [SPANS, i], [i + 1, SPANS], [0, i + 1]]) {
                    let next = [column * SPANS + across, row * SPANS + down];
                    let later = time + model.slowness()[grid.cell(column, row)] * here.distance(position(grid, next));
                    if later < times[next[0]][next[1]] {
                        times[next[0]][next[1]] = later;
                        queue.push(Reverse((later.to_bits(), next)));
                    }
                }
            }
        }
    }
    reached
}

#[test]
fn no_ray_is_half_a_percent_later_than_the_graph() {
    for (shape @ [columns, rows], slope) in [([18, 9], 1.0), ([50, 12], 0.3)] {
        for seed in 0..20 {
            let model = model(shape, slope, seed);
            let source = [(random(seed + 7) * (columns * SPANS) as f64) as usize, seed % 3 * SPANS];
            let targets: Vec<Node> = (0..columns)
                .flat_map(|column| [0, rows / 2].map(|row| [column * SPANS + 5, row * SPANS]))
                .filter(|&node| node != source)
                .collect();
            let at = |node: Node| position(model.grid(), node);
            let survey = Survey::new(targets.iter().map(|&target| (at(source), at(target))));
            let graph = shortest_times(&model, source);
            for (target, time) in targets.iter().zip(Tracer::new(Method::Bending).times(&model, &survey).unwrap()) {
                // The graph is late itself, most of all across thin cells.
                assert!(
                    (0.9..1.005).contains(&(time / graph[target])),
                    "{shape:?}, seed {seed}, {target:?}: {}",
                    time / graph[target]
                );
            }
        }
    }
}
