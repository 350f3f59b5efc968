//! Runs a property on seeded cases, counts what they exercised, and shrinks a failure.

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed, TestError, TestRunner},
};
use std::{
    cell::RefCell,
    collections::BTreeMap,
    env,
    fmt::{self, Display},
    io::{self, Write},
    process,
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::Duration,
};

/// A case takes milliseconds, or a minute under an emulator. One that is still running after this long will never end.
const PATIENCE: Duration = Duration::from_secs(600);

/// What is wrong, if anything.
pub type Checked<T = ()> = Result<T, String>;

/// How often each event happened.
#[derive(Default)]
pub struct Tally(BTreeMap<String, usize>);

impl Tally {
    pub fn count(&mut self, event: impl Into<String>) {
        *self.0.entry(event.into()).or_default() += 1;
    }

    pub fn get(&self, event: &str) -> usize {
        self.0.get(event).copied().unwrap_or(0)
    }

    /// Fails unless `part` happened, and at least `percent` times for every hundred of `whole`.
    #[track_caller]
    pub fn require(&self, part: &str, percent: usize, whole: &str) {
        let (some, all) = (self.get(part), self.get(whole));
        assert!(some > 0 && some * 100 >= all * percent, "{some} {part} is under {percent}% of {all} {whole}");
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(event, count)| writeln!(f, "{count:>9} {event}"))
    }
}

/// Checks `property` on `MCJIT_CASES` cases, or else on `quick` ones, and prints the tally.
pub fn run<Case: fmt::Debug + Display>(
    name: &str,
    quick: u32,
    cases: impl Strategy<Value = Case>,
    property: impl Fn(&Case, &mut Tally) -> Checked,
) -> Tally {
    let seed = seed();
    let mut runner = TestRunner::new(Config {
        cases: setting("MCJIT_CASES").unwrap_or(quick),
        rng_seed: RngSeed::Fixed(seed.into()),
        failure_persistence: None,
        max_shrink_iters: 1000,
        ..Config::default()
    });
    let verbose = setting("MCJIT_VERBOSE").is_some();
    let (started, watched) = mpsc::channel();
    thread::spawn(move || watch(&watched));

    let tally = RefCell::new(Tally::default());
    let result = runner.run(&cases, |case| {
        if verbose {
            show(name, &case);
        }
        started.send(case.to_string()).expect("the watcher outlives the run");
        tally.borrow_mut().count("cases");
        property(&case, &mut tally.borrow_mut()).map_err(TestCaseError::fail)
    });
    match result {
        Ok(()) => println!("{name}, seed {seed}:\n{}", tally.borrow()),
        Err(TestError::Fail(reason, case)) => panic!("{name}, seed {seed}: {reason}\n\n{case}"),
        Err(TestError::Abort(reason)) => panic!("{name}, seed {seed}: {reason}"),
    }
    tally.into_inner()
}

pub fn seed() -> u32 {
    setting("MCJIT_SEED").unwrap_or(1)
}

fn setting(name: &str) -> Option<u32> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Shows a case that hangs, and ends the process, since native code cannot be interrupted.
fn watch(started: &Receiver<String>) {
    let mut current = String::new();
    loop {
        match started.recv_timeout(PATIENCE) {
            Ok(case) => current = case,
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {
                show("this case hangs", &current);
                process::exit(1);
            }
        }
    }
}

/// Writes past the harness, which loses what it has captured if the process dies.
fn show(heading: &str, case: &impl Display) {
    let _ = writeln!(io::stderr(), "{heading}:\n{case}");
}
