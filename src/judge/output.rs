//! Finds where two outputs part, and quotes them there.

use super::unspecified::Opening;

/// This many bytes of output are shown on either side of a difference.
const SHOWN_BYTES: usize = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Byte,
    /// Any white space is as good as any other, and at the ends as good as none.
    Word,
}

/// Two outputs, each with the offset up to which it agrees with the other.
pub struct Outputs<'a> {
    pub expected: &'a [u8],
    pub found: &'a [u8],
    pub left: usize,
    pub right: usize,
}

impl<'a> Outputs<'a> {
    /// Each of the `open` values of the expected output matches any other.
    pub fn compare(expected: &'a [u8], found: &'a [u8], unit: Unit, open: &[Opening]) -> Self {
        let blanks = |rest: &[u8]| if unit == Unit::Word { rest.len() - rest.trim_ascii_start().len() } else { 0 };
        let number = |rest: &[u8]| rest.iter().take_while(|byte| matches!(byte, b'-' | b'0'..=b'9')).count();
        let mut values = open.iter().peekable();
        let (mut left, mut right) = (blanks(expected), blanks(found));
        while left < expected.len() && right < found.len() {
            let (wanted, printed) = (&expected[left..], &found[right..]);
            while values.next_if(|value| value.offset < left).is_some() {}
            let lengths = match values.next_if(|value| value.offset == left) {
                Some(value) if value.is_number => (number(wanted), number(printed)),
                Some(_) => (1, 1),
                None if blanks(wanted) > 0 => (blanks(wanted), blanks(printed)),
                None => (1, usize::from(wanted[0] == printed[0])),
            };
            if lengths.1 == 0 {
                return Self { expected, found, left, right };
            }
            (left, right) = (left + lengths.0, right + lengths.1);
        }
        Self { expected, found, left: left + blanks(&expected[left..]), right: right + blanks(&found[right..]) }
    }

    /// Tells whether some of the expected output was not found.
    pub fn is_pending(&self) -> bool {
        self.left < self.expected.len()
    }

    /// Tells whether something was found beyond the part that agrees.
    pub fn has_more(&self) -> bool {
        self.right < self.found.len()
    }

    /// Returns the expected word and the found word at the difference, in quotes.
    pub fn words(&self) -> (String, String) {
        (word_at(self.expected, self.left), word_at(self.found, self.right))
    }

    /// Returns a line for each output around the difference, or none if there is no difference.
    pub fn lines(&self) -> Vec<String> {
        if !self.is_pending() && !self.has_more() {
            return Vec::new();
        }
        vec![
            format!("expected output: {}", around(self.expected, self.left)),
            format!("found    output: {}", around(self.found, self.right)),
        ]
    }

    /// Describes the difference if it lies in white space alone, which a reader would overlook.
    pub fn difference_in_space(&self) -> Option<String> {
        let (wanted, printed) = (&self.expected[self.left..], &self.found[self.right..]);
        let is_visible = |byte: &&u8| !byte.is_ascii_whitespace();
        if !wanted.iter().filter(is_visible).eq(printed.iter().filter(is_visible)) {
            return None;
        }
        let name = |rest: &[u8]| match rest.first()? {
            b' ' => Some("a space"),
            b'\n' => Some("a newline"),
            b'\t' => Some("a tab"),
            b'\r' => Some("a carriage return"),
            byte => byte.is_ascii_whitespace().then_some("a form feed"),
        };
        let how = match (name(wanted), name(printed)) {
            (Some(wanted), Some(printed)) => format!("prints {printed} in place of {wanted}"),
            (Some(wanted), None) => format!("leaves out {wanted}"),
            (None, printed) => format!("prints {} too many", printed?),
        };
        Some(format!("the outputs differ only in white space: the code {how}"))
    }
}

/// Returns the number or word that the byte at `at` belongs to or ends.
fn word_at(output: &[u8], at: usize) -> String {
    let in_word = |byte: &&u8| !byte.is_ascii_whitespace();
    let start = at - output[..at].iter().rev().take(SHOWN_BYTES).take_while(in_word).count();
    let end = at + output[at..].iter().take(SHOWN_BYTES).take_while(in_word).count();
    format!("`{}`", output[start..end.max(start + 1).min(output.len())].escape_ascii())
}

fn around(output: &[u8], at: usize) -> String {
    let (start, end) = (at.saturating_sub(SHOWN_BYTES), output.len().min(at + SHOWN_BYTES));
    let dots = |is_cut| if is_cut { "…" } else { "" };
    format!("{}\"{}\"{}", dots(start > 0), output[start..end].escape_ascii(), dots(end < output.len()))
}
