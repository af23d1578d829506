//! The figures and the page of a plan.

use seistomo_model::statistics::extent;
use seistomo_planning::{Band, Layouts, NextShots, REHEARSALS, RayMap, RayMaps};

use crate::linework::at_depths;
use crate::map::{Map, Medium, Window};
use crate::text::plan::{self as words, Words, position};
use crate::{
    Annotations, Block, Chart, Drawings, Entry, Figure, Files, Mark, Page, Quantity, ReportError, Scale, Style, Viewer,
};

/// The most layouts that are drawn, which is as many as a chart has colours that stay apart.
pub const MOST_DRAWN: usize = 8;
/// The height of a chart's axes.
const HEIGHT: f64 = 280.0;

/// The figures of `layouts`, and then `report.html`. `rays` are those of the first few in the ranking.
pub fn layouts(layouts: &Layouts, rays: &RayMaps, warnings: &[String], style: Style) -> Result<Files, ReportError> {
    let drawn = || layouts.ranking[..rays.maps.len()].iter().map(|&index| &layouts.forecasts[index]);
    let names: Vec<String> = drawn().map(|forecast| words::name(forecast.layout, style)).collect();
    let mut bands = band_chart(layouts.guess.velocity, drawn().map(|forecast| &forecast.band), style);
    for (colour, (forecast, name)) in drawn().zip(&names).enumerate() {
        bands.add(name, Mark::Line, colour, points(&forecast.band));
    }
    let ends = extent(drawn().flat_map(|forecast| forecast.band.x.iter().copied()));
    bands.add("Tolerance", Mark::Dashes, Chart::BLACK, [ends.0, ends.1].map(|x| [x, layouts.tolerance]));
    let figures =
        vec![("bands", bands.draw(1, HEIGHT)), ("coverage", coverage(rays, &names, "Rock, as guessed", style))];
    let mut drawings = Drawings::new(figures)?;

    let mut blocks = opening(words::layouts(layouts, style), warnings);
    let left_out = (names.len() < layouts.forecasts.len()).then(|| format!(" The best {MOST_DRAWN} are drawn."));
    blocks.push(Block::Text(format!(
        "Each layout was simulated {REHEARSALS} times on the guess, and inverted. Its band is the mean half-width of \
         the 90 % band, from its first geophone to its last. Real ground is rougher than a guess, so leave a margin.{}",
        left_out.unwrap_or_default()
    )));
    blocks.extend(chapter(&mut drawings, "The band along the line", "bands"));
    blocks.extend(chapter(&mut drawings, "Ray density", "coverage"));
    let (best, unit) = (layouts.best(), style.plain_units().0);
    blocks.push(Block::Heading(format!("Positions for {}", words::name(best.layout, style))));
    for (kind, stations) in [("Shot", best.survey.shots()), ("Geophone", best.survey.receivers())] {
        let item = |(index, x): (usize, f64)| format!("{kind} {}: {} {}", index + 1, position(x, style), unit.0);
        blocks.push(Block::List(stations.iter().map(|station| station.x).enumerate().map(item).collect()));
    }
    drawings.with_page(&Page {
        title: "Which layout will do".into(),
        blocks,
        viewer: Some(viewer(rays, &names, style)),
    })
}

/// The figures of the `next` shots, and then `report.html`. Each is marked if the section `is_poor`.
pub fn shots(next: &NextShots, warnings: &[String], is_poor: bool, style: Style) -> Result<Files, ReportError> {
    let added = if next.shots.len() == 1 { "the shot".to_owned() } else { format!("the {} shots", next.shots.len()) };
    let names = ["Now".to_owned(), format!("With {added}")];
    let mut bands = band_chart(next.velocity, [&next.now].into_iter(), style);
    bands.add(&names[0], Mark::Line, Chart::BLACK, points(&next.now));
    bands.add(&names[1], Mark::Line, 0, next.shots.last().into_iter().flat_map(|last| points(&last.band)));
    if let Some(hole) = &next.borehole {
        let name = format!("With a borehole at {} {} instead", position(hole.x, style), style.plain_units().0.0);
        bands.add(name, Mark::Dashes, 1, points(&hole.band));
    }
    let figures = [
        ("gain", gain_chart(next, &added, style)),
        ("bands", bands.draw(1, HEIGHT)),
        ("coverage", coverage(&next.rays, &names, "Rock, as found so far", style)),
    ];
    let mut drawings = Drawings::new(figures.map(|(name, figure)| (name, figure.marked_poor(is_poor))).into())?;

    let mut blocks = opening(words::shots(next, style), warnings);
    blocks.push(Block::Text(
        "Each band is the mean half-width of the 90 % band once that shot and those above it are added. The shots are \
         placed to do most together, so the first need not be where a single shot would gain most."
            .into(),
    ));
    blocks.extend(chapter(&mut drawings, "What a shot would gain at each place", "gain"));
    blocks.extend(chapter(&mut drawings, "The band along the line", "bands"));
    blocks.extend(chapter(&mut drawings, "Ray density", "coverage"));
    let viewer = Some(viewer(&next.rays, &names, style));
    drawings.with_page(&Page { title: "Where the next shots go".into(), blocks, viewer })
}

fn opening(Words { answer, advice, rows }: Words, warnings: &[String]) -> Vec<Block> {
    let table = Block::Table(rows.into_iter().map(|row| row.into_iter().map(Entry::from).collect()).collect());
    let advice = advice.into_iter().map(Block::Text);
    [Block::Lead(answer)].into_iter().chain(advice).chain([Block::Warnings(warnings.to_vec()), table]).collect()
}

fn chapter(drawings: &mut Drawings, heading: &str, figure: &str) -> Vec<Block> {
    [vec![Block::Heading(heading.into())], drawings.blocks(&[figure])].concat()
}

fn points(band: &Band) -> impl Iterator<Item = [f64; 2]> {
    band.x.iter().zip(&band.half_widths).map(|(&x, &half_width)| [x, half_width])
}

/// An empty chart of a `size` along the line, which stands on zero between the `ends`.
fn chart(title: String, [across, size]: [&str; 2], ends: (f64, f64), style: Style) -> Chart {
    let mut chart = Chart::new(title, (across, Quantity::Length), (size, Quantity::Size)).styled(style);
    chart.add("", Mark::Fill, Chart::BLACK, [[ends.0, 0.0], [ends.1, 0.0]]);
    chart
}

fn band_chart<'a>(velocity: f64, bands: impl Iterator<Item = &'a Band>, style: Style) -> Chart {
    let title = format!("The 90 % band of the depth to {}", words::velocity(velocity, style));
    chart(title, ["Distance", "Half-width"], extent(bands.flat_map(|band| band.x.iter().copied())), style)
}

/// The gain of one shot against its place, now and after those that are `added`.
fn gain_chart(next: &NextShots, added: &str, style: Style) -> Figure {
    let (title, ends) = ("What one more shot takes off the band".into(), extent(next.places.iter().copied()));
    let mut chart = chart(title, ["Place of the shot", "Gain"], ends, style);
    let curve = |when: usize| next.places.iter().zip(&next.gains[when]).map(|(&x, &gain)| [x, gain]);
    chart.add("Now", Mark::Line, Chart::BLACK, curve(0));
    chart.add("", Mark::Dots, Chart::BLACK, curve(0));
    chart.add(format!("After {added}"), Mark::Dashes, 0, curve(1));
    let on_curve = |x: f64| curve(0).find(|point| point[0] == x);
    let chosen: Vec<[f64; 2]> = next.shots.iter().filter_map(|shot| on_curve(shot.at.x)).collect();
    chosen.iter().enumerate().for_each(|(index, &at)| chart.note(at, (index + 1).to_string()));
    chart.add("Chosen", Mark::Dots, Chart::RED, chosen);
    chart.draw(1, HEIGHT)
}

/// The maps of `rays`, which have these `names`, on one scale. Their top of rock is called `rock_name`.
fn coverage(rays: &RayMaps, names: &[String], rock_name: &str, style: Style) -> Figure {
    let (RayMaps { grid, rock, maps }, annotations) = (rays, Annotations::default());
    let with_rays = (0..grid.cells()).filter(|&cell| maps.iter().any(|map| map.density[cell] > 0.0));
    let depths = with_rays.map(|cell| grid.depths()[cell % grid.rows() + 1]).chain(rock.iter().flatten().copied());
    let frame = Map::new(grid, Window::new(grid, extent(depths).1, style), Medium::Screen, style, &annotations);
    let densities = maps.iter().flat_map(|map| map.density.iter().copied()).filter(|&density| density > 0.0);
    let (scale, rock) = (Scale::density(densities, style), at_depths(grid, rock.iter().copied()));
    let draw = |(RayMap { survey, density }, name): (&RayMap, &String)| {
        let mut plot = frame.some_cells(&scale, "No rays", |cell| Some(density[cell]).filter(|&density| density > 0.0));
        plot.rock_top(&rock, rock_name);
        plot.stations(survey);
        plot.finish(name, "")
    };
    Figure::tile(maps.iter().zip(names).map(draw))
}

fn viewer(rays: &RayMaps, names: &[String], style: Style) -> Viewer {
    let mut viewer = Viewer::new(&rays.grid, style);
    rays.maps
        .iter()
        .zip(names)
        .for_each(|(map, name)| viewer.add(format!("{name}: ray density"), "m/m²", &map.density));
    viewer
}
