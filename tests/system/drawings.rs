//! The PDF as Poppler reads it, and the DXF as ezdxf does, of a section that is known exactly.

use std::process::Command;

use serde_json::Value;

use crate::support::*;

const POINTS_PER_MILLIMETRE: f64 = 72.0 / 25.4;
const TITLE: &str = "Línea <7> & (Süd) \\ 50 % ^2";

fn exact() -> Scratch {
    let scratch = layered_line();
    let job = format!(
        "[picks]\nfile = 'line.csv'\n[output]\ntitle = '{TITLE}'\nends = ['West', 'East']\ncontours = [1200]\n\
         rock_velocity = 1500\ntitle_block = [['Client', 'Øresund Rail']]\ncolour_map = 'grey'\n\
         velocity_range = [600, 2400]\nelevation_range = [-10, 2]"
    );
    scratch.write("job.toml", job);
    scratch.invert(&format!("job.toml {EXACT}"), "run");
    scratch
}

fn output(scratch: &Scratch, program: &str, arguments: &[&str]) -> Vec<u8> {
    let output = Command::new(program).args(arguments).current_dir(scratch.path("")).output();
    let output = output.unwrap_or_else(|error| panic!("{program} is not installed: {error}"));
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn text(scratch: &Scratch, program: &str, arguments: &str) -> String {
    String::from_utf8(output(scratch, program, &arguments.split(' ').collect::<Vec<_>>())).unwrap()
}

/// The middle of the first `word` in Poppler's list of boxes, in millimetres from the top left.
fn middle(boxes: &str, word: &str) -> [f64; 2] {
    let line =
        boxes.lines().find(|line| line.ends_with(&format!(">{word}</word>"))).unwrap_or_else(|| panic!("{word}"));
    let edges: Vec<f64> = line.split('"').filter_map(|part| part.parse().ok()).collect();
    [0, 1].map(|axis| 0.5 * (edges[axis] + edges[axis + 2]) / POINTS_PER_MILLIMETRE)
}

#[test]
fn the_pdf_of_a_poor_section_says_so() {
    let scratch = layered_line();
    for (error, is_poor) in [(0.0002, false), (0.00004, true)] {
        scratch.invert(&format!("line.csv --set picks.error={error}"), "run");
        scratch.ok("export run --to pdf --out .");
        assert_eq!(text(&scratch, "pdftotext", "section.pdf -").contains("POOR: do not rely"), is_poor);
    }
}

#[test]
fn the_pdf_is_to_scale_and_all_lines_and_text() {
    let scratch = exact();
    for smooth in [true, false] {
        let style = format!("--set output.vertical_exaggeration=2 --set output.smooth={smooth}");
        scratch.ok(&format!("export run --to pdf --paper A3 --scale 500 --out . {style}"));
        let facts = text(&scratch, "pdfinfo", "section.pdf");
        assert!(facts.contains("1190.55 x 841.89 pts (A3)") && facts.contains(TITLE), "{facts}");
        // Only the two lines of its heading.
        assert_eq!(text(&scratch, "pdfimages", "-list section.pdf").lines().count(), 2);
        let words = text(&scratch, "pdftotext", "section.pdf -");
        for phrase in [TITLE, "Øresund Rail", "1:500 horizontal, 1:250 vertical", "line.csv", "West", "1200"] {
            assert!(words.contains(phrase), "{phrase} in {words}");
        }

        let boxes = text(&scratch, "pdftotext", "-bbox section.pdf -");
        let [ten, sixty, four, eight] = ["10", "60", "−4", "−8"].map(|word| middle(&boxes, word));
        assert_near(sixty[0] - ten[0], 50_000.0 / 500.0, 1e-3);
        assert_near(eight[1] - four[1], 4000.0 / 250.0, 5e-3);

        // At four pixels to the millimetre, the cover is white and the rock black, 0.4 m from where they meet.
        let picture =
            output(&scratch, "pdftoppm", &["-gray", "-scale-to-x", "1680", "-scale-to-y", "1188", "section.pdf"]);
        let pixels = &picture[picture.len() - 1680 * 1188..];
        let usual = |depth: f64| {
            let row = (4.0 * (four[1] + 4.0 * (depth - 4.0))) as usize;
            let mut greys = pixels[1680 * row..][(4.0 * ten[0]) as usize..(4.0 * sixty[0]) as usize].to_vec();
            greys.sort_unstable();
            greys[greys.len() / 2]
        };
        assert!(usual(5.6) > 245 && usual(6.4) < 10, "{} over {}", usual(5.6), usual(6.4));
    }
}

/// The exact section on a line that turns north at x = 31 m, with a borehole and classes.
fn of_a_client() -> Scratch {
    let scratch = Scratch::with("line.csv", line_by_chainage(|_, offset| two_layers(offset), 1));
    scratch.write("survey.csv", survey_table(|x| [500_000.0 + x.min(31.0), 5_400_000.0 + (x - 31.0).max(0.0), 100.0]));
    let job = "[picks]\nfile = 'line.csv'\ntopography = 'survey.csv'\ncrs = 'EPSG:32632'\n\
               [known]\ndepths = [{ name = 'BH1', easting = 500020, northing = 5400003, depth = 6, velocity = 1100 }]\n\
               [output]\nclasses = [{ name = 'Dig', below = 1100 }, { name = 'Rip / blast' }]\nformation_level = 92";
    scratch.write("job.toml", job);
    scratch.invert(&format!("job.toml {EXACT}"), "run");
    scratch
}

#[test]
fn the_long_section_fills_its_sheet_and_has_the_levels_under_their_chainages() {
    let scratch = of_a_client();
    scratch.ok("export run --to pdf --out .");
    let words = text(&scratch, "pdftotext", "-layout section.pdf -");
    for phrase in
        ["1:250 horizontal, 1:60 vertical", "BH1 (3 m off)", "372 m²", "E 500031.0, N 5400032.0", "EPSG:32632"]
    {
        assert!(words.contains(phrase), "{phrase} in {words}");
    }
    let row = |heading: &str| -> Vec<&str> {
        words.lines().find_map(|line| line.split_once(heading)).unwrap().1.split_whitespace().collect()
    };
    let chainages: Vec<String> = (0..=12).map(|step| (5 * step).to_string()).collect();
    assert_eq!(row("Chainage (m)")[..13], chainages);
    assert_eq!(row("Ground level (m)")[..13], ["100.0"; 13]);
    assert_eq!(row("Top of Rip / blast (m)")[2..11], ["94.0"; 9]);
}

#[test]
fn the_dxf_on_the_map_follows_a_crooked_line_in_the_unit_of_its_system() {
    let scratch = of_a_client();
    scratch.ok("export run --to dxf --coordinates map --out . --set output.length_unit=ft");
    let drawing = drawing(&scratch, "section_map.dxf");
    assert_eq!(drawing["unit"], 6);
    for (layer, elevation) in [("SURFACE", 100.0), ("TOP_OF_RIP___BLAST", 94.0), ("FORMATION", 92.0)] {
        let [line] = &on(&drawing, layer)[..] else { panic!("{layer} is not one line") };
        let from_corner = |point: &[f64; 3]| [point[0] - 500_031.0, point[1] - 5_400_000.0].map(f64::abs);
        assert!(line.iter().map(from_corner).any(|[east, north]| east.max(north) < 1e-6), "{layer} cuts the corner");
        assert!(line.iter().map(from_corner).all(|[east, north]| east.min(north) < 1e-6), "{layer}: {line:?}");
        assert!(line.iter().all(|point| (point[2] - elevation).abs() < 1e-6), "{layer}: {line:?}");
    }
}

#[test]
fn the_pdf_holds_a_subset_of_its_font_and_its_text_is_found_as_typed() {
    let scratch = layered_line();
    // A ligature, accents that are glyphs of their own, and the ohm sign beside the omega that it looks like.
    let title = "Profile x\u{323}\u{301}y \u{2126}\u{3a9}";
    scratch.write("job.toml", format!("[picks]\nfile = 'line.csv'\n[output]\ntitle = '{title}'"));
    scratch.invert(&format!("job.toml {EXACT}"), "titled");
    scratch.ok("export titled --to pdf --out .");
    let words = text(&scratch, "pdftotext", "section.pdf -");
    assert!(words.contains(title), "{words}");
    // Embedded, a subset, and with a table of its text.
    let fonts = text(&scratch, "pdffonts", "section.pdf");
    assert!(fonts.contains("+DejaVuSans") && fonts.contains("yes yes yes"), "{fonts}");
}

#[test]
fn a_section_that_is_higher_than_wide_gets_upright_paper() {
    let scratch = exact();
    scratch.ok("export run --to pdf --paper letter --scale 100 --out . --set output.distance_range=[0,10] --set output.elevation_range=[-15,2]");
    assert!(text(&scratch, "pdfinfo", "section.pdf").contains("612 x 792 pts (letter)"));
}

/// What ezdxf reads. Debian's package is for the system's own Python.
fn drawing(scratch: &Scratch, name: &str) -> Value {
    let json = output(scratch, "/usr/bin/python3", &[&repository("tests/system/read_dxf.py"), name]);
    let drawing: Value = serde_json::from_slice(&json).unwrap();
    assert_eq!(drawing["faults"], serde_json::json!([]));
    drawing
}

/// The points of each entity on a layer, which must be declared.
fn on(drawing: &Value, layer: &str) -> Vec<Vec<[f64; 3]>> {
    assert!(drawing["layers"].as_array().unwrap().contains(&layer.into()), "{layer} in {}", drawing["layers"]);
    let entities = drawing["entities"].as_array().unwrap().iter().filter(|entity| entity["layer"] == layer);
    entities.map(|entity| serde_json::from_value(entity["points"].clone()).unwrap()).collect()
}

#[test]
fn the_dxf_has_each_line_on_its_layer() {
    let scratch = exact();
    scratch.ok("export run --to dxf --out . --depth-to 1500");
    let drawing = drawing(&scratch, "section.dxf");
    // AutoCAD's number for metres.
    assert_eq!(drawing["unit"], 6);
    let shots: Vec<_> = (0..9).map(|shot| vec![[8.0 * f64::from(shot) - 1.0, 0.0, 0.0]]).collect();
    assert_eq!((on(&drawing, "SHOTS"), on(&drawing, "RECEIVERS").len()), (shots, 32));
    for (layer, elevation) in [("SURFACE", 0.0), ("CONTOUR_1200", -6.0), ("ROCK", -6.0)] {
        let [line] = &on(&drawing, layer)[..] else { panic!("{layer} is not one line") };
        assert!(line.iter().all(|point| (point[1] - elevation).abs() < 1e-6), "{layer}: {line:?}");
        assert!((line[0][0] - line[line.len() - 1][0]).abs() > 40.0, "{layer}: {line:?}");
    }
    let table = scratch.table("depth_to_1500.csv");
    for (point, depth) in on(&drawing, "ROCK_SHALLOWEST")[0].iter().zip(&table["depth_low"]) {
        assert_near(-point[1], *depth, 1e-6);
    }
    assert!(drawing["entities"].as_array().unwrap().iter().any(|entity| entity["text"] == TITLE), "{drawing}");
}

#[test]
fn the_dxf_on_the_map_stands_along_the_line_in_feet() {
    let scratch = exact();
    let line = "--set picks.line=[[500000,4800000],[500003,4800004]]";
    scratch.ok(&format!("export run --to dxf --coordinates map --out . {line} --set output.length_unit=ft"));
    let drawing = drawing(&scratch, "section_map.dxf");
    // AutoCAD's number for feet.
    assert_eq!(drawing["unit"], 2);
    let metres = |point: &[f64; 3]| [0.3048 * point[0] - 500_000.0, 0.3048 * point[1] - 4_800_000.0, 0.3048 * point[2]];
    let last = metres(&on(&drawing, "SHOTS")[8][0]);
    assert!((last[0] - 0.6 * 63.0).abs() < 1e-4 && (last[1] - 0.8 * 63.0).abs() < 1e-4, "{last:?}");
    // 1200 m/s is 3937 ft/s.
    for layer in ["ROCK", "CONTOUR_3937", "CONTOUR_LABELS"] {
        for [east, north, z] in on(&drawing, layer).iter().flatten().map(metres) {
            assert!((0.8 * east - 0.6 * north).abs() < 1e-4 && (z + 6.0).abs() < 1e-4, "{layer}: {east} {north} {z}");
        }
    }
}
