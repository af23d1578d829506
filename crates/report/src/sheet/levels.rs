//! What the rows under a long section say: the levels of the ground and of the rock at each chainage.

use seistomo_appraise::{DepthTo, depth_at};

use crate::Section;
use crate::linework::Rock;
use crate::map::Row;
use crate::ticks::Unit;

/// With more surfaces than this, the limits of their bands would take the room of the section.
const MOST_WITH_BANDS: usize = 2;

/// The rows of a `section`, the last of which is the chainage.
pub(super) fn rows<'a>(section: &'a Section<'a>) -> Vec<Row<'a>> {
    let (grid, unit) = (section.tomogram.model.grid(), section.style.length(section.window.size()[0]));
    let row = |heading: &str, entry: Box<dyn Fn(f64) -> String + 'a>| Row { heading: unit.label(heading), entry };
    let mut rows = vec![row("Ground level", Box::new(move |x| number(Some(grid.surface_at(x)), unit)))];

    let rock = section.rock_on_sheet().map(|rock| ("Rock level".to_owned(), rock));
    let tops = section.tops.iter().map(|(name, top)| (format!("Top of {name}"), top));
    let surfaces: Vec<(String, &Rock)> = rock.into_iter().chain(tops).collect();
    for (heading, surface) in &surfaces {
        let found = {
            let depths = &surface.depths;
            move |x: f64| depth_at(grid, depths, x)
        };
        let level = move |x: f64, depth: Option<f64>| number(depth.map(|depth| grid.surface_at(x) - depth), unit);
        rows.push(row(heading, Box::new(move |x| bracketed(found(x), level(x, found(x).depth)))));
        if surfaces.len() <= MOST_WITH_BANDS {
            let highest =
                move |x: f64| level(x, found(x).interval.map(|band| band.low).filter(|&low| low < grid.depth()));
            let lowest = move |x: f64| level(x, found(x).interval.and_then(|band| band.high));
            rows.push(Row { heading: "90 %: at most".into(), entry: Box::new(highest) });
            rows.push(Row { heading: "90 %: at least".into(), entry: Box::new(lowest) });
        }
        if surfaces.len() == 1 {
            rows.push(row("Depth", Box::new(move |x| bracketed(found(x), number(found(x).depth, unit)))));
        }
    }
    rows.push(row("Chainage", Box::new(move |x| unit.number(x))));
    rows
}

/// A length to a tenth of a metre or a foot, or to ten metres in km; or a dash.
fn number(length: Option<f64>, unit: Unit) -> String {
    let decimals = if unit.1 > 1.0 { 2 } else { 1 };
    let factor = 10_f64.powi(decimals);
    let text = |length: f64| format!("{:.*}", decimals as usize, (factor * length / unit.1).round() / factor + 0.0);
    length.map_or("–".into(), |length| text(length).replace('-', "−"))
}

/// The `text` of what was `found`, in brackets if that is below the rays.
fn bracketed(found: DepthTo, text: String) -> String {
    if found.rays_reach || found.depth.is_none() { text } else { format!("({text})") }
}
