//! The example site: a road is to be cut through a knoll, whose rock has a buried channel.

use seistomo_formats::write::numbers_csv;
use seistomo_job::Job;
use seistomo_model::{Point, Polyline};
use seistomo_strategy::{Cells, simulated_model, with_noise};

use crate::error::Error;
use crate::explain::Blame;

/// The map coordinates of the corner from which all other places here are measured, in metres.
const CORNER: [f64; 2] = [500_000.0, 5_400_000.0];
/// Each line's name, its start, and the degrees north of east at which it runs.
const LINES: [(&str, [f64; 2], f64); 3] =
    [("road", [0.0, 28.0], 12.0), ("west", [24.0, 0.0], 95.0), ("east", [48.0, 72.0], -80.0)];
/// The name and the place of each borehole, which are beside the first line.
const HOLES: [(&str, [f64; 2]); 2] = [("BH1", [11.0, 32.0]), ("BH2", [39.0, 34.0])];
/// The chainages of the surveyor's pegs: the first, the last and the step, in metres.
const PEGS: (i32, i32, usize) = (-5, 75, 2);
/// The standard error of a pick, in seconds.
const NOISE: f64 = 0.000_3;

const BATCH: &str = r#"# Three simulated lines over the cutting of a road.
#   seistomo batch site/lines.toml --out out/lines
#   seistomo site out/lines
jobs = ["road.toml", "west.toml", "east.toml"]

[set]
"picks.crs" = "EPSG:32632"
"#;

const CUTTING: &str = r#"
[output]
title = "Road cutting"
classes = [{ name = "Dig", below = 1100 }, { name = "Blast" }]
formation_level = 97
"#;

fn bell(distance: f64, width: f64) -> f64 {
    (-(distance / width).powi(2)).exp()
}

fn ground_level([east, north]: [f64; 2]) -> f64 {
    100.0 + 5.0 * bell(east - 35.0, 35.0) + 0.02 * north
}

fn rock_depth([east, north]: [f64; 2]) -> f64 {
    3.5 + 0.02 * north + 3.0 * bell(east - 28.0 - 0.4 * north, 14.0)
}

fn to_centimetres(length: f64) -> f64 {
    (100.0 * length).round() / 100.0
}

/// The name and the content of each file: the batch, and each line's job, picks and surveyor's table.
pub(super) fn files() -> Result<Vec<(String, Vec<u8>)>, Error> {
    let mut files = vec![("lines.toml".to_owned(), BATCH.to_owned())];
    for (number, (name, start, degrees)) in (0..).zip(LINES) {
        let (north, east) = degrees.to_radians().sin_cos();
        let peg = |x: f64| (x, [start[0] + x * east, start[1] + x * north]);
        let pegs: Vec<(f64, [f64; 2])> = (PEGS.0..=PEGS.1).step_by(PEGS.2).map(f64::from).map(peg).collect();
        let row = |&(x, place): &(f64, [f64; 2])| {
            [x, CORNER[0] + place[0], CORNER[1] + place[1], ground_level(place)].map(to_centimetres)
        };
        let job = format!("[picks]\nfile = \"{name}.csv\"\ntopography = \"{name}-survey.csv\"\n");
        files.extend([
            (format!("{name}.toml"), if number == 0 { job + &boreholes() + CUTTING } else { job }),
            (format!("{name}.csv"), picks(&pegs, number)?),
            (format!("{name}-survey.csv"), numbers_csv("Chainage,Easting,Northing,Elevation", pegs.iter().map(row))),
        ]);
    }
    Ok(files.into_iter().map(|(name, text)| (format!("site/{name}"), text.into())).collect())
}

/// What a driller would log.
fn boreholes() -> String {
    let hole = |(name, place): (&str, [f64; 2])| {
        let ([easting, northing], depth) = ([0, 1].map(|axis| CORNER[axis] + place[axis]), rock_depth(place));
        format!("    {{ name = \"{name}\", easting = {easting}, northing = {northing}, depth = {depth:.1} }},\n")
    };
    format!("\n[known]\ndepths = [\n{}]\n", HOLES.map(hole).concat())
}

/// The picks along some `pegs` by chainage alone, as a seismograph has them, with the noise of this `seed`.
fn picks(pegs: &[(f64, [f64; 2])], seed: u64) -> Result<String, Error> {
    let rock: Vec<[f64; 2]> = pegs.iter().map(|&(x, place)| [x, ground_level(place) - rock_depth(place)]).collect();
    let survey = format!(
        "[grid]\ncell_size = 0.5\ntop_thickness = 0.25\n\
         [[model.layers]]\nvelocity = 500\ngradient = 20\nbottom = {rock:?}\n\
         [[model.layers]]\nvelocity = 2400\ngradient = 30\n\
         [spread]\ngeophones = 36\ngeophone_spacing = 2\nshot_interval = 8\n"
    );
    let job = Job::parse("site".as_ref(), &survey)?;
    let surface = Polyline::new(pegs.iter().map(|&(x, place)| Point::new(x, ground_level(place))).collect());
    let surface = surface.unwrap_or(Polyline::level(0.0));
    let survey = job.spread()?.survey(&surface, None).blame(&job)?;
    let model = simulated_model(&job.geology()?, &surface, None, &survey, Cells::Fine, &job.grid()?).blame(&job)?;
    let times = with_noise(&survey, &job.tracer().times(&model, &survey).blame(&job)?, NOISE, seed).times;
    let row = |pair: usize| [survey.ends(pair).0.x, survey.ends(pair).1.x, to_centimetres(1e3 * times[pair])];
    Ok(numbers_csv("source_x,receiver_x,time (ms)", (0..survey.len()).map(row)))
}
