//! Warns where a listing can be read, but probably not as its author meant.

use super::line::Line;
use crate::diagnostic::{Diagnostic, Report, Span};

pub const COMMENT_HELP: &str = "`;` separates instructions; a comment starts with `//`";

pub fn warn(text: &str, lines: &[Line<'_>], report: &mut Report) {
    let is_one_of = |line: &Line<'_>, names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(line.word));
    let uses = |names: &[&str]| lines.iter().any(|line| is_one_of(line, names));
    if uses(&["POP"]) && uses(&["CSTI", "CST", "LDI", "STI", "INCSP"]) {
        for line in lines.iter().filter(|line| is_one_of(line, &["POP"]) && line.declared.is_none()) {
            let warning = Diagnostic::warning(line.span, "`POP` is Douglas Jones's store, which means `STI; INCSP -1`");
            report.add(warning.hint("to drop the top word, write `INCSP -1`"));
        }
    }
    for pair in lines.windows(2) {
        let [before, line] = pair else { continue };
        let Some(between) = text.get(before.extent().end as usize..line.span.start as usize) else { continue };
        let has_small_letters = |line: &Line<'_>| line.word.contains(char::is_lowercase);
        if between.trim_matches([' ', '\t']) == ";"
            && !before.is_bare
            && !has_small_letters(before)
            && has_small_letters(line)
        {
            let message = format!("`{}` is read as an instruction, not as a comment", line.word);
            report.add(Diagnostic::warning(line.span, message).hint(COMMENT_HELP));
        }
        let ends_in_number =
            before.operands.last().is_some_and(|last| last.text.ends_with(|c: char| c.is_ascii_digit()));
        let is_group = line.is_bare && line.word.len() == 3 && line.word.bytes().all(|byte| byte.is_ascii_digit());
        if between == "," && ends_in_number && is_group && (!before.is_bare || line.word.starts_with('0')) {
            let message =
                format!("the comma ends the instruction, and `{}` is pushed as a constant of its own", line.word);
            report.add(Diagnostic::warning(line.span, message).hint("write a number without thousands separators"));
        }
    }
}

/// Tells whether a semicolon stands just before `span` on its line.
pub fn follows_semicolon(text: &str, span: Span) -> bool {
    text[..span.start as usize].trim_end_matches([' ', '\t']).ends_with(';')
}
