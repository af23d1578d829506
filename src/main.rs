//! The `seistomo` command.

macro_rules! examples {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../configs/", $name)))),*] };
}

fn main() -> std::process::ExitCode {
    seistomo_cli::main(examples![
        "hillside.toml",
        "hillside.sgt",
        "hillside-survey.toml",
        "shots-survey.toml",
        "crosshole-survey.toml",
        "crust-survey.toml",
        "crust.toml",
        "layout-dense.toml",
        "layout-sparse.toml",
        "straight-or-bending.toml",
        "ensemble.toml"
    ])
}
