//! A scratch folder to run the binary in, and surveys whose times have closed forms.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub struct Scratch(tempfile::TempDir);

/// The columns of a CSV file by name, with NaN for an empty field.
pub type Columns = HashMap<String, Vec<f64>>;

pub fn repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn field_file(path: &str) -> String {
    format!("{}/{path}", std::env::var("SEISTOMO_DATA").expect("SEISTOMO_DATA names the folder of the field files"))
}

pub fn columns(text: &str) -> Columns {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let names = reader.headers().unwrap().clone();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    let column = |index: usize| {
        rows.iter().map(|row| if row[index].is_empty() { f64::NAN } else { row[index].parse().unwrap() }).collect()
    };
    names.iter().enumerate().map(|(index, name)| (name.to_owned(), column(index))).collect()
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write(name, content);
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn copy(&self, from: &str, name: &str) {
        self.write(name, std::fs::read(from).unwrap_or_else(|error| panic!("{from}: {error}")));
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn table(&self, name: &str) -> Columns {
        columns(&self.read(name))
    }

    /// The binary with `arguments`, which are split at blanks, ready to run here.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_seistomo"));
        command.current_dir(self.path("")).args(arguments.split_whitespace());
        command
    }

    /// The rows of a CSV file of text, each by the names of the columns.
    pub fn rows(&self, name: &str) -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// The exit code, standard output and standard error of `arguments`.
    pub fn call(&self, arguments: &str) -> (i32, String, String) {
        let output = self.command(arguments).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        let (code, output, errors) = self.call(arguments);
        assert_eq!(code, 0, "{arguments}: {errors}");
        output
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }

    /// Inverts into `out` without figures, and returns the summary.
    #[track_caller]
    pub fn invert(&self, arguments: &str, out: &str) -> Value {
        self.json(&format!("run {arguments} --out {out} --set output.report=false"))
    }

    /// Asserts exit code 2, with a remedy and each of `words` in the message.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let (code, output, errors) = self.call(arguments);
        assert_eq!((code, output.as_str()), (2, ""), "{arguments}: {errors}");
        assert!(words.iter().chain(&["help:"]).all(|word| errors.contains(word)), "{arguments}: {errors}");
    }
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
pub fn assert_warns(summary: &Value, words: &[&str]) {
    let has_words = |warning: &Value| words.iter().all(|word| warning.as_str().unwrap().contains(word));
    assert!(summary["warnings"].as_array().unwrap().iter().any(has_words), "{words:?} in {}", summary["warnings"]);
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found} is not within {relative} of {expected}");
}

/// The velocity of the cell of `model.csv` whose centre is nearest.
pub fn velocity_at(model: &Columns, x: f64, z: f64) -> f64 {
    let distance = |cell: usize| (model["x"][cell] - x).hypot(model["z"][cell] - z);
    model["velocity"][(0..model["x"].len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap()]
}

/// 600 m/s for 6 m, over 2400 m/s.
pub fn two_layers(offset: f64) -> f64 {
    (offset / 600.0).min(offset / 2400.0 + 12.0 * (600_f64.powi(-2) - 2400_f64.powi(-2)).sqrt())
}

/// The range in which a band of the depth to 1200 m/s begins on those two layers, as fractions of their 6 m.
///
/// A hidden layer of that velocity begins no higher than where its head wave would show at the crossover. The band
/// reaches at least as high as the rock under the slow soil that `docs/inversion.md` expects in one ground of twenty.
pub fn shallow_end_of_band() -> std::ops::Range<f64> {
    let delay = |velocity: f64, under: f64| (velocity.powi(-2) - under.powi(-2)).sqrt();
    let crossover = 2.0 * delay(600.0, 2400.0) / (1.0 / 600.0 - 1.0 / 2400.0);
    let hidden = crossover * (1.0 / 600.0 - 1.0 / 1200.0) / (2.0 * delay(600.0, 1200.0));
    // A tenth of grounds have slow soil, so that is the median one. On average it begins 0.35 of the way down.
    let (slow, above) = (600.0 * 0.5_f64.powf(0.18), 0.35);
    hidden..delay(600.0, 2400.0) / (above * delay(600.0, 2400.0) + (1.0 - above) * delay(slow, 2400.0))
}

/// Repeatable noise of unit standard deviation, close to normal.
pub fn noise(index: usize) -> f64 {
    (0..12).map(|term| (((12 * index + term) as f64 * 12.9898).sin() * 43_758.545).rem_euclid(1.0)).sum::<f64>() - 6.0
}

/// Nine shots into 32 geophones 2 m apart on level ground, as CSV. `time` gets the pick's number, the
/// shot's x and the offset.
pub fn line(time: impl Fn(usize, f64, f64) -> f64) -> String {
    let row = |pick: usize| {
        let (shot, geophone) = (8.0 * (pick / 32) as f64 - 1.0, 2.0 * (pick % 32) as f64);
        format!("{shot},0,{geophone},0,{}\n", time(pick, shot, (shot - geophone).abs()))
    };
    "source_x,source_z,receiver_x,receiver_z,time\n".to_owned() + &(0..9 * 32).map(row).collect::<String>()
}

/// The same spread with no elevations, and with 0.2 ms of the noise of a `seed` unless that is 0. `time` gets the x of
/// the shot and of the geophone, and the offset.
pub fn line_by_chainage(time: impl Fn([f64; 2], f64) -> f64, seed: usize) -> String {
    let noisy = |pick: usize, shot: f64, offset: f64| {
        time([shot, 2.0 * (pick % 32) as f64], offset)
            + if seed == 0 { 0.0 } else { 0.0002 * noise(pick + 1000 * seed) }
    };
    let with_elevations = line(noisy);
    let row = |row: &str| format!("{}\n", row.split(',').step_by(2).collect::<Vec<_>>().join(","));
    with_elevations.lines().map(row).collect()
}

/// A surveyor's table of that spread, with the easting, northing and elevation that `place` gives each chainage.
pub fn survey_table(place: impl Fn(f64) -> [f64; 3]) -> String {
    let row = |x: i32| format!("{x},{}\n", place(f64::from(x)).map(|value| value.to_string()).join(","));
    "Chainage,Easting,Northing,Elevation\n".to_owned() + &(-5..70).step_by(2).map(row).collect::<String>()
}

/// A folder with `line.csv`: the two layers, with 0.2 ms of noise.
pub fn layered_line() -> Scratch {
    Scratch::with("line.csv", line(|pick, _, offset| two_layers(offset) + 0.0002 * noise(pick)))
}

/// Settings that make a section of those two layers exactly: they are typed in, and not iterated.
pub const EXACT: &str = "--set start.layers=[{velocity=600,thickness=6},{velocity=2400}] --set inversion.max_iterations=0 \
                     --set grid.cell_size=2 --set grid.top_thickness=1 --set grid.growth=1 --set grid.depth=10";

/// A model table of 1 m cells, 70 wide from x = −3 and 20 deep, whose velocity depends on depth.
pub fn model_table(velocity: impl Fn(f64) -> f64) -> String {
    let row = |cell: i32| {
        let depth = f64::from(cell % 20) + 0.5;
        format!("{},{},{}\n", f64::from(cell / 20) - 2.5, -depth, velocity(depth))
    };
    "x,z,velocity\n".to_owned() + &(0..70 * 20).map(row).collect::<String>()
}

/// A folder with the example files in `configs`.
pub fn examples() -> Scratch {
    let scratch = Scratch::new();
    scratch.ok("example configs");
    scratch
}

/// A folder with `count` lines as `lines/0.csv` and on, and `batch.toml`, which runs them and ends with `rest`.
pub fn season(count: usize, rest: &str) -> Scratch {
    let scratch = Scratch::with("batch.toml", format!("jobs = ['lines/*.csv']\n{rest}"));
    for index in 0..count {
        scratch.write(
            &format!("lines/{index}.csv"),
            line(|pick, _, offset| two_layers(offset) + 0.0002 * noise(pick + 1000 * index)),
        );
    }
    scratch
}

/// The columns of the section in `run` at the depth to `velocity`.
pub fn depths_to(scratch: &Scratch, run: &str, velocity: u32) -> Columns {
    scratch.ok(&format!("export {run} --depth-to {velocity}"));
    scratch.table(&format!("{run}/export/depth_to_{velocity}.csv"))
}

/// The cells of `model.csv` that have rays.
pub fn sampled(model: &Columns) -> Vec<usize> {
    (0..model["x"].len()).filter(|&cell| model["hits"][cell] > 0.0).collect()
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

/// A folder with the files of `tests/faults`.
pub fn faults() -> Scratch {
    fn copy(scratch: &Scratch, folder: &str) {
        for entry in std::fs::read_dir(repository(&format!("tests/faults/{folder}"))).unwrap().map(Result::unwrap) {
            let name = format!("{folder}/{}", entry.file_name().display());
            if entry.path().is_dir() {
                copy(scratch, &name)
            } else {
                scratch.copy(entry.path().to_str().unwrap(), &name)
            }
        }
    }
    let scratch = Scratch::new();
    copy(&scratch, ".");
    scratch
}

impl Scratch {
    /// The usable picks, as `convert` gives them.
    #[track_caller]
    pub fn picks(&self, arguments: &str) -> Columns {
        columns(&self.ok(&format!("convert {arguments} --to csv")))
    }

    /// Asserts that `arguments` give the stations and times of `clean.csv`.
    #[track_caller]
    pub fn assert_is_clean(&self, arguments: &str) {
        let (found, clean) = (self.picks(arguments), self.picks("clean.csv"));
        for name in ["source_x", "source_z", "receiver_x", "receiver_z", "time"] {
            assert_eq!(found[name], clean[name], "{name} of {arguments}");
        }
    }
}

/// Changes a value in the headers of an example record.
pub fn rewrite(scratch: &Scratch, shot: usize, from: &str, to: &str) {
    let path = format!("configs/shots/{shot}.sg2");
    let mut bytes = std::fs::read(scratch.path(&path)).unwrap();
    while let Some(at) = bytes.windows(from.len()).position(|window| window == from.as_bytes()) {
        bytes[at..at + to.len()].copy_from_slice(to.as_bytes());
    }
    scratch.write(&path, bytes);
}
