//! Reads the comment lines in which a test states its runs, and what each must do.
//!
//! ```text
//! // args: 5 7      starts a run
//! // expect: 12     what it prints
//! // fails          it then ends with a fault
//! // steps: 100     the most instructions that it may take
//! // stack: 20      the most words that its stack may hold
//! // points: 2      the weight of the whole file
//! ```

use crate::Error;
use crate::text::{Source, excerpt};

/// One run of a test, with all that is stated about it.
#[derive(Clone, Default)]
pub struct Case {
    pub args: Vec<i32>,
    /// Without one, the run of the reference decides.
    pub expectation: Option<Expectation>,
    pub max_steps: Option<u64>,
    pub max_stack: Option<u64>,
}

#[derive(Clone, Default)]
pub struct Expectation {
    /// The words to print, with a space between each two.
    pub output: String,
    pub fails: bool,
}

pub struct Statements {
    pub cases: Vec<Case>,
    pub points: u32,
}

enum Line<'a> {
    Args(&'a str),
    Expect(&'a str),
    Fails,
    Steps(&'a str),
    Stack(&'a str),
    Points(&'a str),
}

impl<'a> Line<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let (before, comment) = line.split_once("//")?;
        let is_in_string = before.replace("\\\"", "").replace("'\"'", "").matches('"').count() % 2 == 1;
        if is_in_string {
            return None;
        }
        // In a language without `//`, the line stands within another kind of comment.
        let mut comment = comment.trim();
        for (open, close) in [("(*", "*)"), ("/*", "*/")] {
            if before.contains(open) || !comment.contains(open) {
                comment = comment.strip_suffix(close).unwrap_or(comment).trim_end();
            }
        }
        if comment == "fails" {
            return Some(Self::Fails);
        }
        let (key, value) = comment.split_once(':').map(|(key, value)| (key, value.trim()))?;
        // Ordinary comments start with `stack:` and `steps:` too, above all after an instruction.
        let stands_alone = matches!(before.trim(), "" | "(*" | "/*" | "*");
        let is_number = value.starts_with(|c: char| c.is_ascii_digit()) || value.split_whitespace().count() == 1;
        match key {
            "args" => Some(Self::Args(value)),
            "expect" => Some(Self::Expect(value)),
            "steps" if stands_alone && is_number => Some(Self::Steps(value)),
            "stack" if stands_alone && is_number => Some(Self::Stack(value)),
            "points" if stands_alone && is_number => Some(Self::Points(value)),
            _ => None,
        }
    }

    /// In a source that expects nothing, `// stack: empty` is a comment and not a mistake.
    fn may_be_prose(&self) -> bool {
        let (Self::Steps(value) | Self::Stack(value) | Self::Points(value)) = self else { return false };
        !value.starts_with(|c: char| c.is_ascii_digit() || c == '-') || value.contains(char::is_whitespace)
    }
}

/// Tells whether the text has an `expect` or `fails` line, and so can be judged without a reference.
pub fn has_expectation(text: &str) -> bool {
    text.lines().filter_map(Line::of).any(|line| matches!(line, Line::Expect(_) | Line::Fails))
}

impl Statements {
    pub fn of(source: &Source) -> Result<Self, Error> {
        let mut statements = Self { cases: Vec::new(), points: 1 };
        let is_test = has_expectation(&source.text);
        for (text, number) in source.text.lines().zip(1..) {
            if let Some(line) = Line::of(text).filter(|line| is_test || !line.may_be_prose()) {
                statements.add(line).map_err(|why| Error::usage(format!("{}:{number}: {why}", source.name)))?;
            }
        }
        Ok(statements)
    }

    fn add(&mut self, line: Line<'_>) -> Result<(), String> {
        match line {
            Line::Args(list) => self.cases.push(Case { args: parse_arguments(list)?, ..Case::default() }),
            Line::Expect(words) => {
                let output = &mut self.latest().expectation.get_or_insert_default().output;
                for word in words.split_ascii_whitespace() {
                    if !output.is_empty() {
                        output.push(' ');
                    }
                    output.push_str(word);
                }
            }
            Line::Fails => self.latest().expectation.get_or_insert_default().fails = true,
            Line::Steps(value) => self.latest().max_steps = Some(number("steps", value)?),
            Line::Stack(value) => self.latest().max_stack = Some(number("stack", value)?),
            Line::Points(value) => self.points = number("points", value)?,
        }
        Ok(())
    }

    /// Returns the run that a line belongs to. Above the first `args`, that is one without arguments.
    fn latest(&mut self) -> &mut Case {
        if self.cases.is_empty() {
            self.cases.push(Case::default());
        }
        self.cases.last_mut().expect("there is a run")
    }
}

fn number<T: std::str::FromStr>(key: &str, value: &str) -> Result<T, String> {
    value.parse().map_err(|_| format!("`// {key}:` takes a whole number such as 10, not `{}`", excerpt(value)))
}

/// Reads integers that are separated by blanks or commas.
pub fn parse_arguments(text: &str) -> Result<Vec<i32>, String> {
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    words
        .map(|word| word.parse().map_err(|_| format!("the argument `{}` is no 32-bit integer", excerpt(word))))
        .collect()
}
