//! The `monores` command.

fn main() {
    monores::cli::main()
}
