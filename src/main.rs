//! The `mcjit` command.

#[global_allocator]
static ALLOCATOR: mcjit::Allocator = mcjit::Allocator;

fn main() -> std::process::ExitCode {
    mcjit::command_line()
}
