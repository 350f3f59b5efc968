//! Turns the bytes of a file into text, however it was saved, and finds places in that text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{self, Read};

/// The largest file that is read.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Reads everything, but refuses more than [`MAX_FILE_BYTES`].
pub fn read_limited(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or an older encoding, and makes every line end in `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let text = match (marked.or_else(|| unmarked_utf16(bytes)), str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => legacy_encoding(bytes).decode(bytes).0,
    };
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    if !text.contains('\r') {
        return text.to_owned();
    }
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// Guesses the encoding of text that is not Unicode, such as GBK, Big5 or Windows-1252.
fn legacy_encoding(bytes: &[u8]) -> &'static Encoding {
    /// A few words are too little for statistics, and these letters can also be read as Chinese or Russian.
    const WESTERN: &str = "æøåÆØÅäöüÄÖÜßéÉèàçñáíóúðþ¡¿°§´–‘’“”";
    const SAMPLE_BYTES: usize = 64 << 10;
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    if WINDOWS_1252.decode(&sample).0.chars().all(|c| c.is_ascii() || WESTERN.contains(c)) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    // Korean and Russian have spaces between their words. Text without any is more likely Chinese.
    let has_spaces = sample.windows(3).any(|three| !three[0].is_ascii() && three[1] == b' ' && !three[2].is_ascii());
    // The second byte of a character in Big5 is often ASCII, and in everyday GBK never.
    let has_odd_run = sample.split(u8::is_ascii).any(|run| run.len() % 2 == 1);
    // Read as a backslash, such a byte would join the next line to a comment.
    let would_join =
        sample.windows(3).any(|three| !three[0].is_ascii() && matches!(three[1..], [b'\\', b'\r' | b'\n']));
    match detector.guess(None, Utf8Detection::Deny) {
        guess if would_join && guess.is_single_byte() => BIG5,
        // The Latin alphabets differ in too few letters for a source to tell them apart.
        guess if guess.is_single_byte() && guess.decode(b"\xe4").0 == "ä" => WINDOWS_1252,
        guess if has_spaces || [BIG5, SHIFT_JIS].contains(&guess) => guess,
        _ => detector.guess(Some(if has_odd_run { b"tw" } else { b"cn" }), Utf8Detection::Deny),
    }
}

/// Recognises UTF-16 without a byte-order mark by the zero bytes of its ASCII characters.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |parity| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |many: usize, few: usize| many * 4 > sample.len() && few * 8 < many;
    match (zeros(0), zeros(1)) {
        (even, odd) if dominates(odd, even) => Some(UTF_16LE),
        (even, odd) if dominates(even, odd) => Some(UTF_16BE),
        _ => None,
    }
}

/// Tells whether `c` separates tokens. Pasted and joined files hold invisible marks too.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// Returns the length of the `/* */` comment that starts `text`, counting those nested in it.
pub fn nested_comment_len(text: &str) -> Option<usize> {
    let (mut open, mut at) = (0, 0);
    loop {
        let pair = text.as_bytes().get(at..at + 2)?;
        let change = i32::from(pair == b"/*") - i32::from(pair == b"*/");
        open += change;
        at += if change == 0 { 1 } else { 2 };
        if open == 0 {
            return Some(at);
        }
    }
}

/// Returns the start of `text`, made safe and short enough for a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown = text.chars().take(LONGEST).map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c });
    shown.chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}

/// Returns at most `longest` characters of `text`, and none that could break a line.
pub fn clip(text: &str, longest: usize) -> String {
    let shown = text.chars().take(longest).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(longest).map(|_| '…')).collect()
}

/// Returns a name from the source, shortened if need be.
pub fn short(name: &str) -> String {
    const LONGEST_NAME: usize = 24;
    clip(name, LONGEST_NAME)
}

/// Returns "1 argument" or "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Returns the candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > 64 {
        return None;
    }
    let (lower, tolerance) = (name.to_lowercase(), name.len() / 3);
    let close = candidates.filter(|candidate| candidate.len().abs_diff(name.len()) <= tolerance);
    let distances = close.map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
    distances.filter(|&(distance, _)| distance <= tolerance).min().map(|(_, candidate)| candidate)
}

/// Returns what a message says to a user of the command, or else to one of the playground, which has no flags.
pub const fn flag_or(for_command: &'static str, for_playground: &'static str) -> &'static str {
    if cfg!(all(feature = "playground", target_family = "wasm")) { for_playground } else { for_command }
}

/// A named text with an index of its lines.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Source {
    pub name: String,
    pub text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: String) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        Self { name: name.into(), text, line_starts }
    }

    /// Returns the number, from 1, of the line that holds the byte at `offset`.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start as usize <= offset)
    }

    /// Returns the offset at which line `number` starts.
    pub fn line_start(&self, number: usize) -> usize {
        self.line_starts[number - 1] as usize
    }

    /// Returns line `number` without its line end.
    pub fn line(&self, number: usize) -> &str {
        let end = self.line_starts.get(number).map_or(self.text.len(), |&next| next as usize - 1);
        &self.text[self.line_start(number)..end]
    }

    /// Returns `name:line: text` for the byte at `offset`, short enough for one line of a report.
    pub fn quote(&self, offset: usize) -> String {
        const LONGEST: usize = 100;
        let line = self.line_of(offset);
        format!("{}:{line}: {}", clip(&self.name, usize::MAX), clip(self.line(line).trim(), LONGEST))
    }

    /// Returns `name:line:column` for the byte at `offset`.
    pub fn place(&self, offset: usize) -> String {
        let line = self.line_of(offset);
        let column = self.text[self.line_start(line)..offset].chars().count() + 1;
        format!("{}:{line}:{column}", self.name)
    }
}

/// Lets one file stand for the list of a program's files.
impl From<Source> for Vec<Source> {
    fn from(source: Source) -> Self {
        vec![source]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_older_encoding_is_recognised_by_a_short_comment() {
        use encoding_rs::{EUC_KR, GBK, WINDOWS_1251};
        let western =
            ["tæller på én gang", "æøå\\n", "ÆØÅæøå", "Größe", "São João, façade", "5 µs ± 2", "år € ½", "×", "¡Hola!"];
        let chinese = [(GBK, "计算平方"), (GBK, "返回结果"), (GBK, "主函数"), (BIG5, "執行成功"), (BIG5, "輸出結果")];
        let chinese = chinese.into_iter().chain([(BIG5, "功"), (BIG5, "也許")]);
        let others = [(SHIFT_JIS, "結果を表示する"), (EUC_KR, "결과를 출력한다"), (WINDOWS_1251, "вывод результата")];
        for (encoding, words) in western.map(|words| (WINDOWS_1252, words)).into_iter().chain(chinese).chain(others) {
            let text = format!("int n; // {words}\nint m;\n");
            assert_eq!(decode(&encoding.encode(&text).0), text);
        }
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let text = "// tæller\n0 1\n";
        for end in ["\n", "\r\n", "\r"] {
            let saved = text.replace('\n', end);
            let marked = format!("\u{feff}{saved}");
            let mut files = vec![saved.chars().map(|c| c as u8).collect::<Vec<u8>>()];
            for form in [&saved, &marked] {
                files.push(form.clone().into_bytes());
                files.push(form.encode_utf16().flat_map(u16::to_le_bytes).collect());
                files.push(form.encode_utf16().flat_map(u16::to_be_bytes).collect());
            }
            for bytes in files {
                assert_eq!(decode(&bytes), text, "{bytes:?}");
            }
        }
    }
}
