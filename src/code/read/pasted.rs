//! Takes off what comes along when a program is copied from a slide, a page or a terminal.
//!
//! Every line keeps its number. Only text that could not be read as it stands is changed.

use super::mnemonic::{self, Meaning};
use super::sniff::looks_like_source;

/// Returns `text` without code fences, prompts and line numbers. Source also loses a title, and
/// gets plain dashes and quotes; in a listing, the reader sees to both.
pub fn tidy(text: String) -> String {
    let text = inside_fences(&text).unwrap_or(text);
    if looks_like_source(&text) {
        return plain_punctuation(text);
    }
    let untitled = without_title(&text);
    let bodies = || [Some(&text), untitled.as_ref()].into_iter().flatten();
    let unnumbered = bodies().filter_map(|body| renumbered(body, &[".", ")", ":", " |", "|", ""], false));
    if let Some(source) = unnumbered.chain(untitled.clone()).find(|body| looks_like_source(body)) {
        return plain_punctuation(source);
    }
    // A jump to a number may mean a line. As addresses, the numbers then get the reader's warning.
    let jumps_to_number = || text.lines().any(is_jump_to_number);
    let is_numbered = |body: &&String| renumbered(body, &[".", ")"], false).is_some();
    let listing = bodies().find(is_numbered).and_then(|body| renumbered(body, &[".", ")"], jumps_to_number()));
    without_prompts(listing.unwrap_or(text))
}

fn map_lines<'a, T: AsRef<str>>(text: &'a str, change: impl FnMut(&'a str) -> T) -> String {
    let mut changed = String::with_capacity(text.len());
    text.split('\n').map(change).for_each(|line| changed.extend([line.as_ref(), "\n"]));
    changed.pop();
    changed
}

/// Keeps what stands between Markdown's fences, unless those are part of a comment.
fn inside_fences(text: &str) -> Option<String> {
    let is_fence = |line: &str| line.trim_start().starts_with("```");
    let (before, after) = text.split_once("```")?;
    if !text.lines().any(is_fence) || before.contains("/*") || before.contains("(*") {
        return None;
    }
    // The opening fence may not have been copied.
    let mut is_inside = after.trim().is_empty();
    Some(map_lines(text, |line| {
        is_inside ^= is_fence(line);
        if is_inside && !is_fence(line) { line } else { "" }
    }))
}

/// Blanks the first line that has text, if that reads as a heading: it starts with a capital, goes
/// on in small letters, and holds neither an instruction nor C's punctuation.
pub(super) fn without_title(text: &str) -> Option<String> {
    let title = text.lines().map(str::trim).find(|line| !line.is_empty())?;
    let first_word =
        |part: &str| part.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty()).map(str::to_owned);
    let is_instruction =
        |word: String| mnemonic::is_known(&word) || word.ends_with("Label") || mnemonic::nearest_to(&word).is_some();
    let is_title = title.starts_with(char::is_uppercase)
        && title.chars().nth(1).is_some_and(char::is_lowercase)
        && !title.contains([';', '{', '}', '=', '[', '\\'])
        && !(title.ends_with(':')
            && !title.contains(' ')
            && text.matches(title.trim_end_matches(':')).nth(1).is_some())
        && !title.split(':').filter_map(first_word).any(is_instruction);
    is_title.then(|| text.replacen(title, &" ".repeat(title.len()), 1))
}

/// If the lines with text are numbered in a row, with one of `marks` after each number, blanks the
/// numbers out. With `as_addresses` they stay, and get a colon.
fn renumbered(text: &str, marks: &[&str], as_addresses: bool) -> Option<String> {
    let split = |line: &str| {
        let rest = line.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
        let number: usize = line[..line.len() - rest.len()].trim_start().parse().ok()?;
        let rest = marks.iter().find_map(|mark| rest.strip_prefix(mark))?;
        Some((number, line.len() - rest.len()))
    };
    let mut previous: Option<(usize, usize)> = None;
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
        let (number, _) = split(line)?;
        // An empty line may or may not have been counted.
        let follows = |(at, before): (usize, usize)| number > before && number - before <= index - at;
        if !previous.replace((index, number)).is_none_or(follows) {
            return None;
        }
    }
    Some(map_lines(text, |line| match split(line) {
        Some((number, len)) if as_addresses => format!("{number}:{}", &line[len..]),
        Some((_, len)) => " ".repeat(len) + &line[len..],
        None => line.to_owned(),
    }))
}

fn is_jump_to_number(line: &str) -> bool {
    let mut words = line.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let operands = words.find_map(|word| match mnemonic::meaning(word)? {
        Meaning::Plain(instr) => instr.target().map(|_| instr.size() - 1),
        Meaning::Sequence(_) => None,
    });
    operands.and_then(|count| words.nth(count - 1)).is_some_and(|target| target.parse::<i32>().is_ok())
}

/// Empties what was typed at the prompt of F# or SML before the list that it printed.
fn without_prompts(text: String) -> String {
    if !text.contains("val ") || !text.contains('[') {
        return text;
    }
    map_lines(&text, |line| match line.trim() {
        typed if typed.starts_with("> ") && typed.ends_with(";;") => "",
        typed if typed.starts_with("- ") && typed.ends_with(';') => "",
        answer if answer.starts_with("> val ") => &answer[2..],
        _ => line,
    })
}

/// Replaces typographic dashes and quotes, except in comments and within quotes.
fn plain_punctuation(text: String) -> String {
    if text.is_ascii() {
        return text;
    }
    let (mut plain, mut rest) = (String::with_capacity(text.len()), text.as_str());
    while let Some(first) = rest.chars().next() {
        let after = &rest[first.len_utf8()..];
        let comment_end = [("//", "\n"), ("/*", "*/")].into_iter().find(|(start, _)| rest.starts_with(start));
        if let Some((_, end)) = comment_end {
            let len = rest[2..].find(end).map_or(rest.len(), |at| 2 + at + end.len());
            plain += &rest[..len];
            rest = &rest[len..];
            continue;
        }
        rest = match first {
            '"' => quoted(after, '"', &['"'], &mut plain),
            '\'' => quoted(after, '\'', &['\''], &mut plain),
            '“' | '”' | '„' => quoted(after, '"', &['"', '“', '”'], &mut plain),
            '‘' | '’' => quoted(after, '\'', &['\'', '‘', '’'], &mut plain),
            _ => {
                // Typesetting also makes a long dash of `--`. Before a name it could be either, and stays.
                let follows_operand = plain.ends_with(|c: char| c.is_alphanumeric() || c == ']');
                match first {
                    '−' | '‐' | '‑' => plain.push('-'),
                    '–' | '—' if after.starts_with([';', ')']) => plain += "--",
                    '–' | '—'
                        if follows_operand || after.starts_with(|c: char| " =>".contains(c) || c.is_ascii_digit()) =>
                    {
                        plain.push('-');
                    }
                    _ => plain.push(first),
                }
                after
            }
        };
    }
    plain
}

/// Copies a literal up to one of `ends`, between two of `quote`. Returns the text after it.
fn quoted<'a>(text: &'a str, quote: char, ends: &[char], plain: &mut String) -> &'a str {
    plain.push(quote);
    let mut is_escaped = false;
    for (at, c) in text.char_indices() {
        if !is_escaped && (c == '\n' || ends.contains(&c)) {
            plain.push(if c == '\n' { c } else { quote });
            return &text[at + c.len_utf8()..];
        }
        plain.push(c);
        is_escaped = c == '\\' && !is_escaped;
    }
    ""
}
