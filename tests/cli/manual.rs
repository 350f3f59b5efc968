//! Runs the `console` examples of the manual. `TRYCMD=overwrite` rewrites their output.
//!
//! An example must exit with status 0 unless it says otherwise. The manual says so as a shell would,
//! with `$ echo $?` and the status after the output. `trycmd` wants a line `? STATUS` before the
//! output, so it is given a copy of each page in its own notation.

use std::fs;
use std::path::PathBuf;

const ECHO: &str = "$ echo $?";
/// How an example of x86-64's instructions starts, and what makes `trycmd` leave it out on another processor.
const X86_ONLY: [&str; 2] = ["<!-- x86-64 only -->\n```console\n", "<!-- x86-64 only -->\n```console,ignore\n"];

/// Moves each status from `$ echo $?` to a line below its command.
fn to_trycmd(page: &str) -> String {
    let (mut result, mut command) = (Vec::new(), None);
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        if line == ECHO {
            let command = command.take().expect("`echo $?` follows a command");
            result.insert(command + 1, format!("? {}", lines.next().expect("a status follows `echo $?`")));
            // An empty line tells `trycmd` that the output ends in a newline.
            result.push(String::new());
        } else {
            if line.starts_with("$ ") {
                command = Some(result.len());
            }
            result.push(line.to_owned());
        }
    }
    result.join("\n") + "\n"
}

/// Undoes [`to_trycmd`].
fn to_manual(page: &str) -> String {
    let (mut result, mut status) = (Vec::<&str>::new(), None);
    for line in page.lines() {
        if line.starts_with("? ") && result.last().is_some_and(|last| last.starts_with("$ ")) {
            status = Some(&line[2..]);
            continue;
        }
        if let Some(status) = status.take_if(|_| line.starts_with("$ ") || line.starts_with("```")) {
            result.pop_if(|last| last.is_empty());
            result.extend([ECHO, status]);
        }
        result.push(line);
    }
    result.join("\n") + "\n"
}

#[test]
fn examples_hold() {
    let docs = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    let folder = tempfile::tempdir().unwrap();
    let (cases, mut copies) = (trycmd::TestCases::new(), Vec::new());
    crate::binary::register(&cases);
    for page in pages.chain([PathBuf::from("README.md")]) {
        let (copy, text) = (folder.path().join(page.file_name().unwrap()), fs::read_to_string(&page).unwrap());
        let text = to_trycmd(&if cfg!(target_arch = "x86_64") { text } else { text.replace(X86_ONLY[0], X86_ONLY[1]) });
        fs::write(&copy, &text).unwrap();
        cases.case(&copy);
        copies.push((page, copy, text));
    }
    cases.run();
    // Only `TRYCMD=overwrite` changes a copy.
    for (page, copy, before) in copies {
        let after = fs::read_to_string(copy).unwrap();
        if after != before {
            fs::write(page, to_manual(&after).replace(X86_ONLY[1], X86_ONLY[0])).unwrap();
        }
    }
}

#[test]
fn a_status_is_translated_both_ways() {
    let manual = "```console\n$ mcjit a\nfine\n\n$ mcjit b\nerror\n$ echo $?\n3\n```\n";
    let trycmd = "```console\n$ mcjit a\nfine\n\n$ mcjit b\n? 3\nerror\n\n```\n";
    assert_eq!(to_trycmd(manual), trycmd);
    assert_eq!(to_manual(trycmd), manual);
}
