//! The `soq` program.

fn main() -> std::process::ExitCode {
    soq::cli::main(std::env::args_os().collect()).into()
}
