//! The suites for collectors pass each right collector, and catch each seeded mistake.
//!
//! This program is also the machine that `mcjit test --machine` starts, so it has no harness to print for it.

#[path = "../support/binary.rs"]
mod binary;
mod heap;
mod machine;

use heap::Mistake::{self, *};
use heap::Strategy::{self, *};
use serde_json::Value;
use std::process::ExitCode;
use std::{env, fs, path::Path};

const RIGHT: [Strategy; 3] = [Sweep, SweepAndJoin, TwoSpace];

/// Each mistake, with the listing that is meant to catch it.
const WRONG: [(Strategy, Mistake, &str); 31] = [
    (Sweep, NeverCollects, "01-garbage"),
    (Sweep, CollectsOnlyOnce, "01-garbage"),
    (Sweep, SkipsWordZero, "07-word-0"),
    (Sweep, SkipsTopWord, "10-second-operand"),
    (TwoSpace, SkipsWordBelowTop, "09-first-operand"),
    (Sweep, SkipsCallers, "08-callers"),
    (Sweep, SkipsHighWords, "08-callers"),
    (Sweep, StopsAtNilRoot, "06-nil-and-integers"),
    (Sweep, ScansAboveSp, "22-above-sp"),
    (Sweep, FollowsNil, "06-nil-and-integers"),
    (Sweep, FollowsNegativeIntegers, "06-nil-and-integers"),
    (Sweep, SkipsCar, "04-nest"),
    (Sweep, SkipsCdr, "03-list"),
    (Sweep, FollowsOnlyOneField, "05-tree"),
    (Sweep, StopsAtNilField, "06-nil-and-integers"),
    (Sweep, IgnoresMarks, "12-live-cycles"),
    (Sweep, MarksToLimitedDepth, "19-nearly-full"),
    (Sweep, DropsWaitingCells, "20-combs"),
    (Sweep, MarksOnlyOlderCells, "16-queue"),
    (Sweep, LeavesMarks, "15-survivors-die"),
    (Sweep, KeepsSelfReferences, "13-dead-cycles"),
    (Sweep, SkipsFirstBlock, "21-every-cell"),
    (Sweep, SkipsLastCell, "21-every-cell"),
    (Sweep, LosesOneFreeBlock, "21-every-cell"),
    (Sweep, ListsOrphans, "01-garbage"),
    (Sweep, AssumesGarbage, "23-out-of-memory"),
    (SweepAndJoin, JoinsWithoutHeader, "17-holes"),
    (SweepAndJoin, JoinsOneWordTooMany, "17-holes"),
    (TwoSpace, CopiesSharedCellsTwice, "11-sharing"),
    (TwoSpace, LeavesRootsUnchanged, "03-list"),
    (TwoSpace, TakesReferenceForForwarding, "04-nest"),
];

fn main() -> ExitCode {
    let words: Vec<String> = env::args().skip(1).collect();
    match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["machine", group, collector, file] => {
            let code: Vec<_> = fs::read_to_string(file).unwrap().split(' ').map(|word| word.parse().unwrap()).collect();
            let right = RIGHT.into_iter().map(|strategy| (strategy, None));
            let mut all = right.chain(WRONG.map(|(strategy, mistake, _)| (strategy, Some(mistake))));
            let (strategy, mistake) = all.find(|&(strategy, mistake)| name(strategy, mistake) == *collector).unwrap();
            return machine::run(&code, *group == "collector-2026", strategy, mistake).into();
        }
        // `cargo test` gives every test program its filter and its flags.
        words if words.iter().any(|word| matches!(*word, "--ignored" | "--list")) => {}
        [filter, ..] if !filter.starts_with('-') && !"collector".contains(filter) => {}
        _ => check_suites(),
    }
    ExitCode::SUCCESS
}

fn name(strategy: Strategy, mistake: Option<Mistake>) -> String {
    mistake.map_or(format!("{strategy:?}"), |mistake| format!("{mistake:?}"))
}

/// Returns the listings of a group that a collector fails.
fn failures(suite: &Path, group: &str, collector: &str) -> Vec<String> {
    let own = binary::command(env::current_exe().unwrap());
    let words = [own.get_program()].into_iter().chain(own.get_args());
    let own: String = words.map(|word| format!("\"{}\" ", word.display())).collect();
    let mut command = binary::mcjit();
    command.arg("test").arg(suite).args(["--json", "--only", group, "--machine"]);
    let done = command.arg(format!("{own}machine {group} {collector}")).env("RUST_BACKTRACE", "0").output().unwrap();
    let results: Value = serde_json::from_slice(&done.stdout).unwrap_or_else(|_| panic!("{done:?}"));
    let files = results["files"].as_array().unwrap();
    assert_eq!(files.len(), fs::read_dir(suite.join(group)).unwrap().count());
    let failed: Vec<_> = files.iter().filter(|file| file["verdict"] != "pass").collect();
    assert_eq!(done.status.code(), Some(if failed.is_empty() { 0 } else { 3 }));
    let stem = |file: &Value| Path::new(file["source"].as_str().unwrap()).file_stem().unwrap().display().to_string();
    failed.into_iter().map(stem).collect()
}

fn check_suites() {
    let folder = tempfile::tempdir().unwrap();
    let suite = folder.path();
    assert!(binary::mcjit().args(["test", "--init"]).arg(suite).output().unwrap().status.success());
    for strategy in RIGHT {
        assert_eq!(failures(suite, "collector", &name(strategy, None)), [""; 0], "{strategy:?} is right");
    }
    for (_, mistake, listing) in WRONG {
        let failed = failures(suite, "collector", &format!("{mistake:?}"));
        println!("{mistake:?} fails {}", failed.len());
        assert!(failed.iter().any(|name| name == listing), "{mistake:?} passes {listing}, and fails {failed:?}");
    }
    assert_eq!(failures(suite, "collector-2026", "SweepAndJoin"), [""; 0]);
    let all = fs::read_dir(suite.join("collector-2026")).unwrap().count();
    assert_eq!(failures(suite, "collector-2026", "NeverCollects").len(), all);
}
