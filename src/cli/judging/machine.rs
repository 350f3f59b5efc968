//! `--machine`: runs code on the student's own machine, and takes that machine's remarks out of its output.

use super::command::{Command, Placeholder};
use super::process::{Exit, MAX_WRITTEN_BYTES, Scratch};
use crate::judge::{End, MAX_OUTPUT_BYTES, OtherMachine};
use crate::text::decode;
use crate::{Error, Program};
use mcjit_runtime::{Fault, FaultKind};
use memchr::memmem::find;
use std::fs;

/// This much of the end of a failing machine's standard error is shown.
const SHOWN_BYTES: u64 = 1000;

/// How each remark of the stock machines starts, and what must follow on its line.
const STOCK_REMARKS: [(&str, &str); 6] = [
    ("Ran ", "seconds"),
    ("Used ", "cpu"),
    ("marking ...", ""),
    ("sweeping ...", ""),
    ("Heap: ", ""),
    ("Number of GC: ", ""),
];

pub struct StudentMachine<'a> {
    command: Command<'a>,
    ignored: &'a [String],
}

impl<'a> StudentMachine<'a> {
    /// Each of the `ignored` texts starts a remark too.
    pub(super) fn new(command: Command<'a>, ignored: &'a [String]) -> Self {
        Self { command, ignored }
    }
}

impl OtherMachine for StudentMachine<'_> {
    fn run(&self, code: &Program, args: &[i32]) -> Result<(Vec<u8>, End), Error> {
        let scratch = |error| Error::system(format!("cannot use a temporary file for the machine: {error}"));
        let folder = Scratch::new().map_err(scratch)?;
        let file = folder.path().join("code.out");
        fs::write(&file, code.to_string()).map_err(scratch)?;
        let words = args.iter().map(|arg| arg.to_string().into()).collect();
        let placeholders =
            [Placeholder::path("{code}", &file, true), Placeholder { name: "{args}", words, is_required: true }];
        let finished = self.command.run(&placeholders, None)?;
        let mut output = without_remarks(&finished.stdout.start(MAX_WRITTEN_BYTES).map_err(scratch)?, self.ignored);
        let end = match finished.exit {
            Exit::OutputLimit => End::OutputLimit,
            _ if output.len() > MAX_OUTPUT_BYTES => End::OutputLimit,
            Exit::TimeLimit(_) => End::Fault(Fault { kind: FaultKind::TimeLimit, pc: 0 }),
            Exit::Status(status) if status.success() => End::Stop(None),
            Exit::Status(status) => End::Failed {
                status: status.to_string(),
                errors: decode(&finished.stderr.end(SHOWN_BYTES).map_err(scratch)?),
                is_signal: status.code().is_none(),
            },
        };
        output.truncate(MAX_OUTPUT_BYTES);
        Ok((output, end))
    }
}

/// A remark takes its newline with it, since it may have interrupted a line of the program.
fn without_remarks(output: &[u8], ignored: &[String]) -> Vec<u8> {
    let remarks = || STOCK_REMARKS.into_iter().chain(ignored.iter().map(|text| (text.as_str(), "")));
    let mut kept = Vec::new();
    for line in output.split_inclusive(|&byte| byte == b'\n') {
        let starts = remarks().filter_map(|(start, sequel)| {
            find(line, start.as_bytes()).filter(|&at| find(&line[at..], sequel.as_bytes()).is_some())
        });
        kept.extend(&line[..starts.min().unwrap_or(line.len())]);
        if kept.len() > MAX_OUTPUT_BYTES {
            break;
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_remarks_are_dropped() {
        let output =
            "1 amarking ...\r\nsweeping ...\nHeap: 3 blocks\nb Ran far\n2 GC! 9\nUsed 0.1 cpu seconds\n3 Ran 0 seconds";
        assert_eq!(without_remarks(output.as_bytes(), &["GC!".to_owned()]), b"1 ab Ran far\n2 3 ");
    }
}
