//! The listings that `mcjit test --init` writes for garbage collectors.
//!
//! Each is stored once, without the routines that it shares with others and without the size of the
//! heap. Both are added for each machine, so that a student gets files that stand alone.
//!
//! Any right collector passes: no listing prints an address, or uncovers a stale word with `INCSP`.
//! Only those from `nearly-full` on keep more than half of the list machine's heap alive.

macro_rules! listings {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("suite/collector/", $name)))),*]
    };
}

const LISTINGS: &[(&str, &str)] = listings![
    "01-garbage.lst",
    "02-one-cell.lst",
    "03-list.lst",
    "04-nest.lst",
    "05-tree.lst",
    "06-nil-and-integers.lst",
    "07-word-0.lst",
    "08-callers.lst",
    "09-first-operand.lst",
    "10-second-operand.lst",
    "11-sharing.lst",
    "12-live-cycles.lst",
    "13-dead-cycles.lst",
    "14-old-to-new.lst",
    "15-survivors-die.lst",
    "16-queue.lst",
    "17-holes.lst",
    "18-shuffle.lst",
    "19-nearly-full.lst",
    "20-combs.lst",
    "21-every-cell.lst",
    "22-above-sp.lst",
    "23-out-of-memory.lst",
];

/// An empty line parts them, and each starts with a comment such as `// list(n) is …`.
const ROUTINES: &str = include_str!("suite/collector/routines.lst");

/// Each machine's folder, the directive for its numbering, and the words of its heap.
const MACHINES: [(&str, &str, usize); 2] = [("collector", "", 1000), ("collector-2026", ".dialect 2026\n", 20_000)];
const CELL_WORDS: usize = 3;

/// Returns each listing's path and text.
pub fn collector_suites() -> impl Iterator<Item = (String, String)> {
    MACHINES.into_iter().flat_map(|(folder, directive, words)| {
        let setting = format!("{directive}CELLS = {} // as many as a heap of {words} words holds", words / CELL_WORDS);
        LISTINGS.iter().map(move |(name, text)| (format!("{folder}/{name}"), complete(text, &setting)))
    })
}

/// Puts the `setting` below the opening comment, and appends the routines that are called.
fn complete(text: &str, setting: &str) -> String {
    let mut lines: Vec<&str> = text.lines().collect();
    let code = lines.iter().take_while(|line| line.starts_with("//")).count();
    lines.splice(code..code, ["", setting, ""]);
    let all: Vec<&str> = ROUTINES.lines().collect();
    let mut unused: Vec<&[&str]> = all.split(|line| line.is_empty()).collect();
    while let Some(index) = unused.iter().position(|routine| lines.iter().any(|line| calls(line, routine))) {
        lines.push("");
        lines.extend(unused.remove(index));
    }
    lines.join("\n") + "\n"
}

fn calls(line: &str, routine: &[&str]) -> bool {
    let name = routine[0].split([' ', '(']).nth(1);
    line.split("CALL ").skip(1).any(|operands| operands.split([' ', ';']).nth(1) == name)
}
