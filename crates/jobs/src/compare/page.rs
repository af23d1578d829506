//! The figures and the page of a comparison.

use seistomo_model::Grid;
use seistomo_model::statistics::extent;
use seistomo_report::{Block, Entry, Figure, Map, Page, Scale, Style, Viewer};

use super::{Comparison, Resampled, Run};
use crate::folder::Folder;
use crate::{Error, pictures};

/// `runs` are the originals of `drawn`, in the same order.
pub(super) fn add(
    folder: &mut Folder,
    comparison: &Comparison,
    grid: &Grid,
    drawn: &[Resampled],
    runs: &[&Run],
    style: Style,
) -> Result<(), Error> {
    let cells = || 0..grid.cells();
    let with_rays = cells().filter(|&cell| drawn.iter().any(|run| run.ray_density[cell] > 0.0));
    let map = Map::new(grid, extent(with_rays.map(|cell| grid.depths()[cell % grid.rows() + 1])).1);
    let densities =
        Scale::density(drawn.iter().flat_map(|run| run.ray_density.iter().copied()).filter(|&density| density > 0.0));
    let seen = drawn.iter().flat_map(|run| cells().filter(|&cell| run.has_rays(cell)).map(|cell| run.velocity[cell]));
    let velocities = Scale::velocity(seen, style, map.in_kilometres());
    let finish = |mut figure: Figure, run: &Run, title: &str, note: &str| {
        map.reflector(&mut figure, &run.model, Some(&run.coverage));
        map.finish(figure, title, None, note)
    };
    let coverage = |(own, run): (&Resampled, &&Run), title: &str| {
        finish(
            map.paint(&densities, |cell| Some(own.ray_density[cell]).filter(|&density| density > 0.0)),
            run,
            title,
            "Grey: no rays.",
        )
    };
    let velocity = |(own, run): (&Resampled, &&Run), title: &str| {
        let mut figure =
            map.paint(&velocities, |cell| Some(own.velocity[cell]).filter(|velocity| velocity.is_finite()));
        map.mask(&mut figure, |cell| own.has_rays(cell));
        finish(figure, run, title, "Cells without rays are faded.")
    };

    let (first, others) = (&drawn[0], &drawn[1..]);
    let denser = |run: &Resampled, cell: usize| {
        let (a, b) = (first.ray_density[cell], run.ray_density[cell]);
        (a + b > 0.0).then(|| 100.0 * (b - a) / (b + a))
    };
    let faster = |run: &Resampled, cell: usize| {
        (first.has_rays(cell) && run.has_rays(cell)).then(|| 100.0 * (run.velocity[cell] / first.velocity[cell] - 1.0))
    };
    let alone = |run: &Resampled, cell: usize| {
        (first.has_rays(cell) || run.has_rays(cell))
            .then(|| f64::from(run.has_rays(cell)) - f64::from(first.has_rays(cell)))
    };
    let against_first = |scale: &Scale, note: &str, value: &dyn Fn(&Resampled, usize) -> Option<f64>| {
        let title = |run: &Resampled| format!("{} against {}", run.name, first.name);
        Figure::tile(others.iter().map(|run| map.plain(&title(run), scale, note, |cell| value(run, cell))))
    };
    let changes = Scale::signed(
        "Velocity difference",
        "%",
        others.iter().flat_map(|run| cells().filter_map(|cell| faster(run, cell))),
    );
    let figures = vec![
        ("coverage", Figure::tile(drawn.iter().zip(runs).map(|pair| coverage(pair, &pair.0.name)))),
        (
            "coverage_difference",
            against_first(
                &Scale::signed("Difference over sum", "%", [100.0].into_iter()),
                "Blue: denser rays. Red: sparser.",
                &denser,
            ),
        ),
        ("only", against_first(&Scale::classes(["Lost", "Both", "Gained"]), "Grey: neither has rays.", &alone)),
        ("velocity", Figure::tile(drawn.iter().zip(runs).map(|pair| velocity(pair, &pair.0.name)))),
        (
            "velocity_difference",
            against_first(&changes, "Blue: faster. Red: slower. Grey: not both have rays.", &faster),
        ),
    ];
    let mut svgs = pictures::add_figures(folder, figures)?;

    let mut blocks: Vec<Block> = comparison
        .tables()
        .map(|rows| Block::Table(rows.into_iter().map(|row| row.into_iter().map(Entry::from).collect()).collect()))
        .into();
    let panes = drawn.iter().zip(runs).map(|pair| (format!("{}: ray density", pair.0.name), coverage(pair, "").svg()));
    let panes = panes
        .chain(drawn.iter().zip(runs).map(|pair| (format!("{}: velocity", pair.0.name), velocity(pair, "").svg())));
    blocks.extend([
        Block::Warnings(comparison.warnings.clone()),
        Block::Heading("Wipe".into()),
        Block::Wipe(panes.collect()),
    ]);
    for (heading, name) in [
        ("Ray density", "coverage"),
        ("Difference in ray density", "coverage_difference"),
        ("Where only one has rays", "only"),
        ("Velocity", "velocity"),
        ("Difference in velocity", "velocity_difference"),
    ] {
        blocks.extend([Block::Heading(heading.into()), Block::Figure(svgs.remove(name).unwrap_or_default())]);
    }
    let mut viewer = Viewer::new(grid);
    for run in drawn {
        viewer.add(format!("{}: velocity", run.name), "m/s", &run.velocity);
        viewer.add(format!("{}: ray density", run.name), "m/m²", &run.ray_density);
    }
    let page = Page { title: format!("Comparison of {} runs", comparison.runs.len()), blocks, viewer: Some(viewer) };
    folder.add("report.html", page.html().map_err(Error::report)?)
}
