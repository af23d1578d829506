//! What the user can set about the figures, read back from their SVG.

use crate::support::*;

/// A folder with the exact two layers in `run`.
fn exact() -> Scratch {
    let scratch = layered_line();
    scratch.invert(&format!("line.csv {EXACT}"), "run");
    scratch
}

fn section(scratch: &Scratch, settings: &str) -> String {
    let options: String = settings.split_whitespace().map(|setting| format!(" --set {setting}")).collect();
    scratch.ok(&format!("report run{options}"));
    scratch.read("run/figures/section.svg")
}

/// The numbers in an attribute of the element that `text` starts in.
fn numbers(text: &str, attribute: &str) -> Vec<f64> {
    let value = text.split_once(&format!(" {attribute}=\"")).unwrap().1.split('"').next().unwrap();
    value.split([' ', '(', ')']).filter_map(|word| word.parse().ok()).collect()
}

/// The frame of a map as left, top, width and height, and its ranges of x and z.
fn frame(svg: &str) -> ([f64; 4], Vec<f64>) {
    let map = svg.split_once("class=\"map\"").unwrap().1;
    (["x", "y", "width", "height"].map(|name| numbers(map, name)[0]), numbers(map, "data-range"))
}

/// The text of each label of a class, with its x, its z and its place in the figure.
fn labels(svg: &str, class: &str) -> Vec<(String, [f64; 2], [f64; 2])> {
    let ([left, top, width, height], range) = frame(svg);
    let label = |element: &str| {
        let at = numbers(element, "transform");
        let x = range[0] + (range[1] - range[0]) * (at[0] - left) / width;
        let z = range[3] - (range[3] - range[2]) * (at[1] - top) / height;
        (element.split(['>', '<']).nth(1).unwrap().to_owned(), [x, z], [at[0], at[1]])
    };
    svg.split(&format!("class=\"{class}\"")).skip(1).map(label).collect()
}

#[test]
fn contours_at_a_jump_are_labelled_on_it_and_apart() {
    let found = labels(&section(&exact(), "output.contours=[900,1200,1800]"), "contour");
    for level in ["900", "1200", "1800"] {
        assert!(found.iter().any(|label| label.0 == level), "{level} in {found:?}");
    }
    for (index, (_, [_, z], place)) in found.iter().enumerate() {
        // Between the centres of the cells, 900 and 1800 m/s would be 0.2 and 0.3 m off.
        assert!((z + 6.0).abs() < 0.1, "{found:?}");
        // Four digits are 28 units wide.
        assert!(found[..index].iter().all(|other| (other.2[0] - place[0]).abs() > 28.0), "{found:?}");
    }
}

#[test]
fn no_label_touches_the_ground_that_the_stations_stand_on() {
    let scratch = Scratch::with("line.csv", line(|_, _, offset| (offset * 100.0 / 600.0).asinh() / 50.0));
    scratch.invert("line.csv --set start.table=[[0,300],[30,3300]] --set inversion.max_iterations=0", "run");
    let svg = section(&scratch, "output.contours=[320,350,1000]");
    let ([_, _, _, height], range) = frame(&svg);
    let found = labels(&svg, "contour");
    // A label is 11 units high, and a shot 5.
    let least_depth = 8.0 * (range[3] - range[2]) / height;
    assert!(found.iter().any(|label| label.0 == "1000"), "{found:?}");
    assert!(found.iter().all(|label| -label.1[1] > least_depth), "{found:?}");
}

#[test]
fn the_extent_the_exaggeration_and_the_unit_are_as_asked() {
    let settings = "output.distance_range=[10,40.48] output.elevation_range=[-8,2] output.vertical_exaggeration=1.5 \
                    output.length_unit=ft output.contours=[1524]";
    let scratch = exact();
    let svg = section(&scratch, settings);
    let ([_, _, width, height], range) = frame(&svg);
    assert_eq!(range, [10.0, 40.48, -8.0, 2.0]);
    assert_near((height / 10.0) / (width / 30.48), 1.5, 1e-3);
    assert!(["Distance (ft)", "Velocity (ft/s)", "exaggeration 1.5×", ">130<"].iter().all(|text| svg.contains(text)));
    assert_eq!(labels(&svg, "contour")[0].0, "5000");
    assert!(scratch.read("run/figures/picks.svg").contains("Offset (ft)"));
}

#[test]
fn the_colours_and_the_cells_are_a_choice() {
    let scratch = exact();
    let picture = |settings: &str| section(&scratch, settings).split("base64,").nth(1).unwrap()[..600].to_owned();
    let usual = picture("");
    assert_eq!(usual, picture("output.colour_map=viridis output.smooth=true"));
    assert_ne!(usual, picture("output.colour_map=rainbow"));
    let coverage = scratch.read("run/figures/coverage.svg");
    let [smooth, cells] = ["", "output.smooth=false"].map(|settings| section(&scratch, settings));
    assert!(smooth != cells && coverage == scratch.read("run/figures/coverage.svg"));
}

#[test]
fn names_stay_text_and_boreholes_stand_where_they_were_drilled() {
    let settings = "output.title=<b>&Co output.ends=['<A>','A′'] \
                    known.logs=[{name='</svg>',x=20,table=[[1,600],[8,2400]]}] known.depths=[{x=20,depth=6,velocity=1500}]";
    let scratch = exact();
    let svg = section(&scratch, settings);
    assert!([">&lt;b&gt;&amp;Co<", ">&lt;A&gt;<", ">A′<", "Depth to 1500 m/s"].iter().all(|text| svg.contains(text)));
    assert!(scratch.read("run/report.html").contains("<h1>&lt;b&gt;&amp;Co</h1>"));
    let ([name], [known]) = (&labels(&svg, "borehole")[..], &labels(&svg, "known")[..]) else { panic!("not one each") };
    assert!(name.0 == "&lt;/svg&gt;" && (name.1[0] - 20.0).abs() < 0.02 && name.1[1] > 0.0, "{name:?}");
    assert!(known.0 == "1500" && (known.1[1] + 6.0).abs() < 0.02, "{known:?}");
}

#[test]
fn bad_settings_name_their_key_and_a_remedy() {
    let scratch = exact();
    for (setting, remedy) in [
        ("output.colour_map=jet", "rainbow"),
        ("output.distance_range=[40,10]", "[least, greatest]"),
        ("output.distance_range=[100,200]", "[-3, 65]"),
        ("output.elevation_range=[100,200]", "[-10, 0]"),
        ("output.vertical_exaggeration=5000", "true scale"),
        ("output.fade_beyond=0.2", "percent"),
        ("output.contours=[1.5,2.5]", "m/s"),
        ("output.ends=A", "[\"SW\", \"NE\"]"),
    ] {
        let key = setting.split('=').next().unwrap();
        scratch.refuses(&format!("report run --set {setting}"), &[key, remedy]);
        scratch.refuses(&format!("export run --to pdf --set {setting}"), &[key, remedy]);
    }
    // 68 m is 340 mm at 1:200, and 272 mm at 1:250; A4 has 277 mm less the axis and the colour bar.
    scratch.refuses("export run --to pdf --paper a4 --scale 1:200", &["340 mm", "--scale 400", "--paper A3"]);
    scratch.refuses("export run --to pdf --scale 50000", &["1.36 mm", "--scale 250"]);
    scratch.refuses("export run --to pdf --set output.title=測線", &["測線", "section.svg"]);
    scratch.refuses("export run --to dxf --coordinates map", &["picks.line"]);
}

#[test]
fn a_range_that_misses_the_section_does_not_cost_the_inversion() {
    let scratch = layered_line();
    scratch.ok(&format!("run line.csv {EXACT} --out run --set output.distance_range=[100,200]"));
    let svg = scratch.read("run/figures/section.svg");
    assert!(svg.contains("output.distance_range misses the section") && frame(&svg).1[..2] == [-3.0, 65.0]);
}

#[test]
fn a_run_compared_with_itself_is_hatched_only_where_it_has_no_rays() {
    let scratch = exact();
    scratch.copy(scratch.path("run/result.h5").to_str().unwrap(), "same/result.h5");
    scratch.ok("compare run same --out both --set output.elevation_range=[-10,1]");
    let svg = scratch.read("both/figures/velocity_difference.svg");
    let ([left, top, width, height], range) = frame(&svg);
    let hatching = svg.lines().find(|line| line.contains("stroke=\"#555\"")).unwrap().split('"').nth(1).unwrap();
    let ends: Vec<f64> = hatching.split(['M', 'L', ' ']).filter_map(|word| word.parse().ok()).collect();
    let middle = |ends: &[f64]| {
        let (x, y) = (0.5 * (ends[0] + ends[2]), 0.5 * (ends[1] + ends[3]));
        [range[0] + (range[1] - range[0]) * (x - left) / width, 1.0 - 11.0 * (y - top) / height]
    };
    // Rays cross all the cover in the middle of the line, and none goes under the top of the rock.
    let depths: Vec<f64> =
        ends.chunks(4).map(middle).filter(|[x, _]| (20.0..40.0).contains(x)).map(|at| -at[1]).collect();
    assert!(depths.len() > 10 && depths.iter().all(|&depth| depth > 6.0), "{depths:?}");
    assert!(svg.contains("One or both have no rays"));
}
