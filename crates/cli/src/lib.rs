//! The command line: arguments in, results on standard output, and an exit code.

mod arguments;
mod terminal;

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use seistomo_jobs::{self as jobs, Error, Job, Observer, format_time};
use serde::Serialize;

use crate::arguments::{Arguments, Command, Overrides};
use crate::terminal::Terminal;

const BAD_INPUT: u8 = 2;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let terminal = Terminal::new(arguments.quiet);
    if let Err(error) =
        rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from)).build_global()
    {
        terminal.error(&format!("cannot start the threads: {error}\n  help: ask for fewer with --threads"));
        return ExitCode::FAILURE;
    }
    // On a thread of the pool, so that the many short parallel steps need no hand-over.
    let outcome = rayon::scope(|_| execute(arguments.command, &|event| terminal.show(event)));
    terminal.clear();
    match outcome.map(|output| std::io::stdout().write_all(output.as_bytes()).and_then(|()| std::io::stdout().flush()))
    {
        // A reader that has gone, as `head` does, wants no more and no complaint.
        Ok(Err(error)) if error.kind() != ErrorKind::BrokenPipe => {
            terminal.error(&format!(
                "standard output cannot be written: {error}\n  help: check the free space where it is sent"
            ));
            ExitCode::FAILURE
        }
        Ok(_) => ExitCode::SUCCESS,
        Err(error) => {
            terminal.error(&error.to_string());
            if error.is_bad_input() { ExitCode::from(BAD_INPUT) } else { ExitCode::FAILURE }
        }
    }
}

/// Does the work, and returns what belongs on standard output.
fn execute(command: Command, observer: Observer<'_>) -> Result<String, Error> {
    match command {
        Command::Run { job, out, json, overrides } => {
            let out = out.unwrap_or_else(|| default_folder(&job, ""));
            let summary = jobs::run(&load(&job, &overrides)?, &out, observer)?;
            let (picks, rms, stop) =
                (summary.picks_used, format_time(summary.rms), summary.stop_reason.replace('_', " "));
            let fit = format!(
                "{picks} picks fitted to {rms} RMS (chi² {:.2}) in {} iterations: {stop}",
                summary.chi2, summary.iterations
            );
            Ok(if json { summary.json() } else { format!("{fit}\nresults are in {}\n", out.display()) })
        }
        Command::Init { picks, overrides } => jobs::init(&load(&picks, &overrides)?, observer),
        Command::Check { picks, json, overrides } => {
            let check = jobs::check(&load(&picks, &overrides)?, observer)?;
            let counts = format!(
                "{} picks read, {} usable; {} shots, {} receivers",
                check.picks_read, check.picks_used, check.shots, check.receivers
            );
            let error = format!("pick error {} (source: {})", format_time(check.pick_error), check.pick_error_from);
            Ok(if json { to_json(&check) } else { format!("{counts}\n{error}\n") })
        }
        Command::Convert { picks, to, overrides } => jobs::convert(&load(&picks, &overrides)?, to.into(), observer),
        Command::Forward(forward) => {
            let out = forward
                .out
                .clone()
                .unwrap_or_else(|| default_folder(forward.picks.as_ref().unwrap_or(&forward.model), "-forward"));
            let done = jobs::forward(&forward.model, forward.picks.as_deref(), &forward.assignments(), &out, observer)?;
            let fit =
                done.rms.map_or_else(String::new, |rms| format!("; the picks differ by {} RMS", format_time(rms)));
            Ok(if forward.json {
                to_json(&done)
            } else {
                format!("{} rays traced{fit}\n{}", done.picks, list(&done.files))
            })
        }
        Command::Export(export) => Ok(list(&jobs::export(&export.run, &export.exports(), export.out.as_deref())?)),
        Command::Report { run, out, overrides } => Ok(list(&jobs::report(&run, &overrides.set, out.as_deref())?)),
    }
}

fn load(path: &Path, overrides: &Overrides) -> Result<Job, Error> {
    let mut job = Job::load(path)?;
    overrides.set.iter().try_for_each(|assignment| job.set(assignment))?;
    Ok(job)
}

fn default_folder(input: &Path, suffix: &str) -> PathBuf {
    let mut name = input.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    Path::new("out").join(name)
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

fn list(files: &[PathBuf]) -> String {
    files.iter().map(|file| format!("{}\n", file.display())).collect()
}
