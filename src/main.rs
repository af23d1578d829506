//! The `seistomo` command.

fn main() -> std::process::ExitCode {
    let program = std::env::current_exe().unwrap_or_else(|_| "seistomo".into());
    seistomo::run_command(&program, std::env::args_os().collect()).into()
}
