//! The tutorial's files and commands, in their order.

use crate::support::*;

#[test]
fn the_tutorial_runs_and_gives_the_depth_that_it_quotes() {
    let (scratch, page) = (Scratch::new(), std::fs::read_to_string(repository("docs/tutorial.md")).unwrap());
    // Prose and blocks of code alternate.
    let parts: Vec<&str> = page.split("```").collect();
    for [prose, block] in parts.as_chunks().0 {
        match block.split_once('\n').unwrap() {
            ("toml", text) => scratch.write(prose.rsplit('`').nth(1).unwrap(), text),
            ("sh", commands) => {
                for command in commands.lines() {
                    let (code, _, errors) = scratch.call(command.strip_prefix("seistomo ").unwrap());
                    assert!(code == 0 && !errors.contains("warning"), "{command}: {errors}");
                }
            }
            (kind, _) => panic!("a block of {kind} is not run"),
        }
    }
    let mentioned = page.split('`').filter(|word| word.starts_with("out/") && !word.contains(char::is_whitespace));
    for path in mentioned.chain(["out/line/export/section.pdf", "out/line/export/section.dxf"]) {
        assert!(scratch.path(path).exists(), "{path}");
    }

    let [layouts, shots] = ["plan", "next"].map(|name| scratch.read(&format!("out/{name}/plan.json")));
    let cheapest = "24 geophones 3 m apart, 9 shots";
    assert!(page.contains(cheapest) && layouts.contains(&format!("will do is {cheapest}")), "{layouts}");
    assert!(shots.contains("would gain little") && shots.contains("A borehole would gain more"), "{shots}");

    let blast = &scratch.rows("out/lines/road/export/quantities.csv")[1];
    let [area, low, high] =
        ["area", "area_low", "area_high"].map(|name| 10.0 * (blast[name].parse::<f64>().unwrap() / 10.0).round());
    assert!(
        page.contains(&format!("{area} m² of the section must be blasted ({low} to {high} m², 90 %)")),
        "{blast:?}"
    );

    let band = |run: &str| {
        let rock = depths_to(&scratch, run, 1500);
        let row = rock["x"].partition_point(|&x| x < 43.9);
        ["depth", "depth_low", "depth_high"].map(|name| rock[name][row])
    };
    let ([depth, low, high], [_, tied_low, tied_high]) = (band("out/line"), band("out/borehole"));
    let quoted = format!("Rock is {depth:.0} m down ({low:.0} to {high:.0} m, 90 %)");
    assert!(page.contains(&quoted) && (low..high).contains(&8.0), "{quoted}");
    assert!(tied_high - tied_low < high - low, "{tied_low} to {tied_high}");
}
