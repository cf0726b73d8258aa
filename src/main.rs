//! The `monores` command.

fn main() -> std::process::ExitCode {
    monores::cli::main()
}
