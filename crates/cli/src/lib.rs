//! The command line: arguments in, results on standard output, and an exit code.

mod arguments;
mod commands;
mod manual;
mod terminal;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::Path;

use clap::Parser;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::arguments::{Arguments, Command};
use crate::terminal::Terminal;

const FAILURE: u8 = 1;
const BAD_INPUT: u8 = 2;

/// The name and the content of each example file. The first is the job to try first.
pub type Examples = &'static [(&'static str, &'static str)];

/// Runs the command that `program` was started with, and returns the exit code.
pub fn main(program: &Path, arguments: Vec<OsString>, examples: Examples) -> u8 {
    let arguments = Arguments::parse_from(arguments);
    let terminal = Terminal::new(arguments.quiet);
    let threads = arguments.threads.map_or_else(seistomo_batch::usable_threads, usize::from);
    if let Err(error) = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global() {
        terminal.error(&format!("cannot start the threads: {error}\n  help: ask for fewer with --threads"));
        return FAILURE;
    }
    if matches!(&arguments.command, Command::Run { .. })
        || matches!(&arguments.command, Command::Batch(batch) if batch.runs_jobs())
    {
        stop_gently();
    }
    // On a thread of the pool, so that the many short parallel steps need no hand-over.
    let outcome =
        rayon::scope(|_| commands::execute(arguments.command, program, examples, &|event| terminal.show(event)));
    terminal.clear();
    let reply = match outcome {
        Ok(reply) => reply,
        Err(error) => {
            terminal.error(&error.to_string());
            return if error.is_bad_input() { BAD_INPUT } else { FAILURE };
        }
    };
    match std::io::stdout().write_all(reply.output.as_bytes()).and_then(|()| std::io::stdout().flush()) {
        // A reader that has gone, as `head` does, wants no more and no complaint.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            terminal.error(&format!(
                "standard output cannot be written: {error}\n  help: check the free space where it is sent"
            ));
            FAILURE
        }
        _ => reply.code,
    }
}

/// SIGTERM and Ctrl-C end the work at its next checkpoint. A second Ctrl-C ends it at once.
///
/// If a handler cannot be set the signal kills the process, which loses only the time since the last checkpoint.
fn stop_gently() {
    let _ = flag::register_conditional_shutdown(SIGINT, FAILURE.into(), seistomo_commands::stop_flag());
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register(signal, seistomo_commands::stop_flag());
    }
}
