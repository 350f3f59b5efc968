//! The `mcjit` command.

fn main() -> std::process::ExitCode {
    mcjit::command_line()
}
