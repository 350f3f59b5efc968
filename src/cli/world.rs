//! The world of a program on the command line. Its output goes out in large pieces to files and pipes,
//! and promptly to a terminal.

use super::interrupt;
use super::stdout::ProgramOutput;
use mcjit_runtime::{World, host::SystemHost};
use std::io::{self, IsTerminal};
use std::{thread, time::Duration};

/// How long a terminal waits at most for what a program has printed.
const DELAY: Duration = Duration::from_millis(30);

/// Calls `run` with the world for a program, whose calls `host` answers.
/// What it prints survives Ctrl-C and `SIGTERM`.
pub fn with_world<T>(mut host: SystemHost, run: impl FnOnce(&mut World<'_>) -> T) -> T {
    let mut stdout = ProgramOutput;
    let is_terminal = io::stdout().is_terminal();
    let mut world = World::new(&mut stdout).with_host(&mut host);
    let watch = interrupt::Watch::start(world.output.tap());
    if is_terminal {
        // The program may loop for ever after printing, so another thread flushes for it.
        let tap = world.output.tap();
        let flush_regularly = move || {
            while tap.drain(&mut ProgramOutput).is_ok() {
                thread::sleep(DELAY);
            }
        };
        if interrupt::spawn(flush_regularly).is_err() {
            world.output.stop_buffering();
        }
    }
    let result = run(&mut world);
    watch.obey_signal();
    result
}
