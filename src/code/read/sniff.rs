//! Guesses what a file is, so that a refusal can say so.

use super::token::{Kind, Tokens};
use crate::diagnostic::Diagnostic;
use crate::text::{Source, is_blank, nested_comment_len};

/// Words that can start a declaration.
const DECLARATION_STARTS: [&str; 21] = [
    "int",
    "char",
    "void",
    "bool",
    "_Bool",
    "short",
    "long",
    "unsigned",
    "signed",
    "float",
    "double",
    "struct",
    "union",
    "enum",
    "typedef",
    "static",
    "extern",
    "const",
    "volatile",
    "inline",
    "_Static_assert",
];

/// Tells whether the text starts, after comments, with a declaration, `#include` or `#define`.
pub fn looks_like_source(text: &str) -> bool {
    let (mut rest, mut nests) = (text, true);
    loop {
        rest = rest.trim_start_matches(is_blank);
        if let Some(directive) = rest.strip_prefix('#') {
            let (name, argument) = directive
                .trim_start()
                .split_at(directive.trim_start().find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(0));
            // `# include the header` is a comment in a code file.
            let is_include = name == "include" && argument.trim_start().starts_with(['<', '"']);
            if is_include || (matches!(name, "define" | "ifdef" | "ifndef") && directive.starts_with(name)) {
                return true;
            }
        }
        rest = if rest.starts_with('#') || rest.starts_with("//") {
            rest.split_once('\n').map_or("", |(_, rest)| rest)
        } else if rest.starts_with("/*") {
            // Comments nest in micro-C. One that then never ends shows that they do not here.
            let len = nests.then(|| nested_comment_len(rest)).flatten();
            nests = len.is_some();
            &rest[len.or_else(|| rest[2..].find("*/").map(|end| end + 4)).unwrap_or(rest.len())..]
        } else {
            let mut tokens = Tokens::new(rest);
            let (first, second) = (tokens.take(), tokens.take());
            return DECLARATION_STARTS.contains(&first.text) && !matches!(second.kind, Kind::Mark(b':' | b'='));
        };
    }
}

/// Names the kind of a file that is not text. `text` is what decoding made of `bytes`.
pub fn binary_kind(bytes: &[u8], text: &str) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 8] = [
        (b"\x7fELF", "a native executable (ELF)"),
        (b"MZ\x90", "a native executable (Windows)"),
        (b"\xcf\xfa\xed\xfe", "a native executable (macOS)"),
        (b"\xca\xfe\xba\xbe", "a Java class file or a macOS executable"),
        (b"PK\x03\x04", "a zip archive or an office document"),
        (b"\x1f\x8b", "a gzip archive"),
        (b"%PDF", "a PDF document"),
        (b"{\\rtf", "a rich-text document"),
    ];
    let known = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature));
    known.map(|&(_, kind)| kind).or(text.contains('\0').then_some("a binary file"))
}

/// Adds to an error what the file seems to be, if it seems to be something other than code.
pub fn explain(source: &Source, error: Box<Diagnostic>) -> Box<Diagnostic> {
    let lines = || source.text.lines().take(50).map(str::trim);
    let is_prompt = |line: &str| {
        ["PS ", "$ ", "C:\\", "> "].iter().any(|prompt| line.starts_with(prompt))
            || line.contains("java Machine")
            || (line.starts_with("Ran ") && line.ends_with("seconds"))
    };
    let hint = if lines().any(|line| line.contains("]{") && line.ends_with('}')) {
        "this seems to be a trace of a run, not code; open the file that was traced"
    } else if lines().any(is_prompt) {
        "this seems to be a terminal transcript, not code; open the file that was run"
    } else if lines().any(|line| line.contains("main(") || line.contains("main (")) {
        "this seems to be source; give it a name that ends in .c, or pass --lang"
    } else if error.help.is_some() {
        return error;
    } else if source.text.split(|c: char| !c.is_alphabetic()).take(1000).any(super::mnemonic::is_known) {
        "the file seems to be a listing of stack code; reading stopped here"
    } else {
        "this seems to be text that is neither stack code nor micro-C; reading stopped here"
    };
    error.hint(hint)
}
