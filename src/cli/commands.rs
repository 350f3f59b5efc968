//! The commands. The comments on the items are the help text.

use super::args::{Asm, Build, Check, Compile, Profile, Run, Sources, Trace, View};
use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  mcjit run fac.c 10             compile and run, with the argument 10
  mcjit run a.c b.c -- one two   link two files, and pass two strings
  mcjit run prog1 --jit --time   run numeric code natively
  mcjit compile fac.c            write fac.out
  mcjit build fac.c -o fac       write an executable that needs no mcjit
  mcjit disasm fac.out           list the code, with the stack at each instruction
  mcjit trace fac.c 3            show the stack before each step
  mcjit view fac.c 5             write fac.html, a page to step through

Exit status: 0 after STOP, 1 for a file that cannot be read or compiled,
2 for wrong usage, 3 for a fault at run time. C source exits as main says.";

/// Compiles micro-C and C, and runs the stack code of "Programming Language Concepts"
#[derive(Parser)]
#[command(name = "mcjit", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run source or stack code
    #[command(
        after_help = "Examples:\n  mcjit run fac.c 10\n  mcjit run prog1 --jit --stats\n  mcjit run sort.c --check --max-steps 1000000\n  mcjit run main.c list.c -I inc -D N=5 --dir . -- -v in.txt"
    )]
    Run(Run),
    /// Compile source to numeric code, or show a stage on the way
    #[command(
        after_help = "Examples:\n  mcjit compile fac.c\n  mcjit compile fac.c -O -o -\n  mcjit compile fac.c --emit dag | dot -Tsvg > fac.svg"
    )]
    Compile(Compile),
    /// Write a stand-alone executable that runs the program
    #[command(
        after_help = "The executable passes all its arguments to the program, so the flags for the run are given here.\n\nExamples:\n  mcjit build fac.c -o fac && ./fac 10\n  mcjit build main.c list.c -O --dir . -o tool"
    )]
    Build(Build),
    /// Report the errors and warnings of a program without running it
    #[command(after_help = "Examples:\n  mcjit check fac.c\n  mcjit check mine.out --strict --json")]
    Check(Check),
    /// Turn a listing into numeric code, or renumber code in another dialect
    #[command(after_help = "Examples:\n  mcjit asm loop.txt\n  mcjit asm fac.out --dialect 2026 -o fac2026.out")]
    Asm(Asm),
    /// List code with labels, stack depths and a picture of the frame
    Disasm(Sources),
    /// Show the stack before each instruction, as the stock tracer does
    #[command(after_help = "Examples:\n  mcjit trace fac.c 3 --frames\n  mcjit trace prog1 --from 1000 --max-steps 20")]
    Trace(Trace),
    /// Count the executed instructions by function, line and opcode
    Profile(Profile),
    /// Write a page on which to step through a run
    #[command(
        after_help = "Examples:\n  mcjit view fac.c 5\n  mcjit view sort.c --from 1000000 -o late.html\n  mcjit view fac.out --source fac.c 5"
    )]
    View(View),
    /// Compare your compiler's code with what its source means
    #[command(after_help = "Examples:\n  mcjit diff fac.c fac.out 5")]
    Diff(super::diff::Diff),
    /// Do the same for a folder of programs, or write a suite of them
    #[command(
        after_help = "Examples:\n  mcjit test --init suite\n  mcjit test suite\n  mcjit test suite --compiler ./microcc --json\n  mcjit test suite --only collector --machine ./listmachine"
    )]
    Test(super::test::Test),
    /// Mark the submissions of a class by a suite of your own
    #[command(
        after_help = "Examples:\n  mcjit grade suite class\n  mcjit grade suite class --only base,switch --csv --reports reports\n  mcjit grade suite class --machine \"java Machine\""
    )]
    Grade(super::grade::Grade),
    /// Write completions for a shell
    #[command(after_help = "Example:\n  mcjit completions bash > ~/.local/share/bash-completion/completions/mcjit")]
    Completions { shell: clap_complete::Shell },
    /// Write the manual page
    #[command(after_help = "Example:\n  mcjit man > ~/.local/share/man/man1/mcjit.1")]
    Man,
}
