//! The `pacta` command.

/// Requests are read on one thread and freed on another, which costs the system allocator a third of the time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    pacta::cli::main()
}
