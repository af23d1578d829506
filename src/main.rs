//! The `seistomo` command.

fn main() -> std::process::ExitCode {
    seistomo_cli::main()
}
