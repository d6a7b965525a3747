//! The `pacta` command.

fn main() -> std::process::ExitCode {
    pacta::cli::main()
}
