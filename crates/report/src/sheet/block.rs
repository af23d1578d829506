//! The title block along the bottom of a sheet.

use crate::Figure;
use crate::lettering::{TEXT_SIZE, text_width, wrapped};
use crate::map::LINE;
use crate::panel::INK;

/// The size of the title, and of the heading of a box.
const TITLE_SIZE: f64 = 20.0;
const HEADING_SIZE: f64 = 10.0;
/// The room round the text of a box.
const PADDING: f64 = 8.0;

/// A block of this `width`: the `title`, and under it a box for each heading and its text.
pub(super) fn title_block(width: f64, title: &str, boxes: &[[String; 2]]) -> Figure {
    let mut block = Figure::new(width, 0.0);
    let enlargement = TITLE_SIZE / TEXT_SIZE;
    let mut baseline = 0.0;
    for line in wrapped(title, (width - 2.0 * PADDING) / enlargement) {
        baseline += enlargement * LINE;
        block.sized_text([PADDING, baseline], "start", TITLE_SIZE, &line);
    }
    block.extend_to(baseline + 1.5 * PADDING);
    block.lines([[[0.0, 0.0], [width, 0.0]]], INK);

    let mut rest = boxes;
    while !rest.is_empty() {
        let fit = (2..=rest.len()).take_while(|&count| rest[..count].iter().map(needed).sum::<f64>() <= width);
        let (row, later) = rest.split_at(fit.last().unwrap_or(1));
        add_row(&mut block, width, row);
        rest = later;
    }
    block
}

/// The width that a box needs to hold its text in one line.
fn needed([heading, text]: &[String; 2]) -> f64 {
    text_width(heading).max(text_width(text)) + 2.0 * PADDING
}

/// Adds a row of `boxes`, which share the `width` by their needs.
fn add_row(block: &mut Figure, width: f64, boxes: &[[String; 2]]) {
    let (top, stretch) = (block.height(), width / boxes.iter().map(needed).sum::<f64>());
    let mut edges = vec![0.0];
    for entry in boxes {
        let (left, own_width) = (edges[edges.len() - 1], stretch * needed(entry));
        let room = if stretch < 1.0 { own_width - 2.0 * PADDING } else { f64::INFINITY };
        let mut baseline = top;
        for (text, size) in entry.iter().zip([HEADING_SIZE, TEXT_SIZE]) {
            for line in wrapped(text, room) {
                baseline += LINE * size / TEXT_SIZE;
                block.sized_text([left + PADDING, baseline], "start", size, &line);
            }
        }
        block.extend_to(baseline + PADDING);
        edges.push(left + own_width);
    }
    let dividers = edges[1..boxes.len()].iter().map(|&x| [[x, top], [x, block.height()]]);
    let lines: Vec<_> = dividers.chain([[[0.0, top], [width, top]]]).collect();
    block.lines(lines, INK);
}
