//! The `seistomo` command.

use std::ffi::OsString;
use std::path::Path;

macro_rules! examples {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../configs/", $name)))),*] };
}

const EXAMPLES: seistomo_cli::Examples = examples![
    "hillside.toml",
    "hillside.sgt",
    "hillside-survey.toml",
    "shots-survey.toml",
    "crosshole-survey.toml",
    "crust-survey.toml",
    "crust.toml",
    "reflectors-survey.toml",
    "bedded-survey.toml",
    "water-table-p.toml",
    "water-table-s.toml",
    "water-table.toml",
    "layout-dense.toml",
    "layout-sparse.toml",
    "channel-plan.toml",
    "straight-or-bending.toml",
    "ensemble.toml"
];

/// Runs the command with these `arguments`, and returns its exit code. Slurm's tasks will run `program`.
///
/// It takes over the process's signals and rayon's global pool, so it is only for launchers.
#[doc(hidden)]
pub fn run_command(program: &Path, arguments: Vec<OsString>) -> u8 {
    seistomo_cli::main(program, arguments, EXAMPLES)
}
