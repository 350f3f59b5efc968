//! Shares work among the cores, and counts it on the terminal.

use crate::cli::say;
use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

/// Returns what `work` gives for each number below `count`. The `verb` names the work on the terminal.
pub fn in_parallel<T: Send + Sync>(verb: &'static str, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let results: Vec<OnceLock<T>> = (0..count).map(|_| OnceLock::new()).collect();
    let (next, progress) = (AtomicUsize::new(0), Progress::new(verb, count));
    let drain = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(result) = results.get(index) else { break };
            result.get_or_init(|| work(index));
            progress.advance();
        }
    };
    thread::scope(|scope| {
        for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(count) {
            // A thread that cannot be started leaves its share to the others.
            let _ = thread::Builder::new().spawn_scoped(scope, drain);
        }
        drain();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// A line on the terminal that counts the files, and is wiped at the end.
struct Progress {
    verb: &'static str,
    done: Mutex<usize>,
    total: usize,
    is_shown: bool,
}

impl Progress {
    fn new(verb: &'static str, total: usize) -> Self {
        let progress = Self { verb, done: Mutex::new(0), total, is_shown: io::stderr().is_terminal() };
        progress.show(&progress.line(0));
        progress
    }

    fn line(&self, done: usize) -> String {
        format!("{} {done} of {}", self.verb, self.total)
    }

    fn show(&self, line: &str) {
        if self.is_shown {
            say(&format!("\r{line}"));
        }
    }

    fn advance(&self) {
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += 1;
        self.show(&self.line(*done));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.show(&format!("{}\r", " ".repeat(self.line(self.total).len())));
    }
}
