//! Reads the directive that declares an instruction.
//!
//! ```text
//! directive = ".instruction" NAME OPCODE { operand } "(" { word } "->" { word } ")" [ "=" part { ";" part } ]
//! operand   = NAME | "@" NAME | NAME "[" NAME "]"
//! word      = NAME | NAME "[" NAME "]"
//! part      = MNEMONIC [ NUMBER | NAME ]
//! ```

use super::mnemonic::{self, Meaning};
use super::token::{Kind, Token, Tokens};
use super::{Result, unexpected};
use crate::code::declared::{Control, Declaration, Operand, Part, Term, Words};
use crate::code::row::Row;
use crate::code::{Effect, Instr};
use crate::diagnostic::{Diagnostic, Span};
use crate::text::{count, excerpt};

pub const KEYWORD: &str = ".instruction";
const FORM: &str = "the form is `.instruction NAME OPCODE OPERANDS (TAKEN -> LEFT) = BODY`, \
                    as in `.instruction IFEQ 28 @target (a b ->) = EQ; IFNZRO target`";

/// A body is one step, so what it can do must be bounded.
const MAX_PARTS: usize = 256;
const MAX_STRIDE: i32 = 4096;
/// So many operands, and so many names on either side of the arrow.
const MAX_NAMES: usize = 64;

/// What no directive can say about an instruction of the book's machines.
#[derive(Clone, Copy)]
pub struct Provenance {
    pub machine: &'static str,
    pub control: Control,
}

/// Reads what follows the keyword. Returns the declaration, and the place of its name.
pub fn read(tokens: &mut Tokens<'_>, provenance: Option<Provenance>) -> Result<(&'static Declaration, Span)> {
    Reader { tokens, names: Vec::new(), operands: Vec::new() }
        .declaration(provenance)
        .map_err(|error| if error.help.is_some() { error } else { error.hint(FORM) })
}

struct Reader<'a, 'tokens> {
    tokens: &'tokens mut Tokens<'a>,
    /// The names of the operands.
    names: Vec<&'a str>,
    operands: Vec<Operand>,
}

impl<'a> Reader<'a, '_> {
    fn declaration(mut self, provenance: Option<Provenance>) -> Result<(&'static Declaration, Span)> {
        let name = self.name("the instruction's name")?;
        let is_built_in =
            Instr::KINDS.iter().any(|kind| !kind.is_unreserved() && kind.mnemonic().eq_ignore_ascii_case(name.text));
        if is_built_in || name.text.starts_with('.') || ["label", "flabel"].contains(&&*name.text.to_lowercase()) {
            let message = format!("`{}` has a meaning already", excerpt(name.text));
            return Err(Diagnostic::error(name.span, message).hint("give the instruction another name"));
        }
        let number = self.tokens.take();
        let Kind::Number(opcode @ 0..) = number.kind else { return Err(unexpected(number, "an opcode")) };
        let mut written = Vec::new();
        while !self.tokens.eat(Kind::Mark(b'(')) {
            written.push(self.operand()?);
        }
        let (taken, before) = self.words(&["-", "→"], "a name or `->`")?;
        let (left, after) = self.words(&[")"], "a name or `)`")?;
        let body = self.tokens.eat(Kind::Mark(b'=')).then(|| self.body()).transpose()?;
        if let Some(body) = &body {
            check_effect(name, body, &taken, &left)?;
        }

        let spaced = |names: &[String]| names.iter().map(|name| format!(" {name}")).collect::<String>();
        let effect = format!("{} ->{}", before.join(" "), spaced(&after));
        let text = body.as_ref().map(|body| body.iter().map(|&part| self.text(part)).collect::<Vec<_>>().join("; "));
        let mut directive = format!("{KEYWORD} {} {opcode}{} ({})", name.text, spaced(&written), effect.trim_start());
        directive.extend(text.iter().flat_map(|text| [" = ", text]));
        let goes_away = body.iter().flatten().any(|part| !Instr::KINDS[part.kind].falls_through());
        let control = if goes_away { Control::Away } else { Control::Onward };
        #[cfg(tools)]
        let stack = |names: &[String]| names.iter().fold("s".to_owned(), |stack, name| format!("{stack}, {name}"));
        let make = |directive| Declaration {
            row: Row {
                mnemonic: name.text.to_owned().leak(),
                opcodes: [Some(opcode); 3],
                operands: written.into_iter().map(|name| &*name.leak()).collect::<Vec<_>>().leak(),
                #[cfg(tools)]
                picture: format!("{} → {}", stack(&before), stack(&after)).leak(),
                #[cfg(tools)]
                meaning: match text {
                    Some(text) => format!("Does {text} in one step.").leak(),
                    None => "Only a machine that has this instruction can run it.",
                },
            },
            opcode,
            operands: self.operands,
            taken,
            left,
            control: provenance.map_or(control, |known| known.control),
            body,
            directive,
            machine: provenance.map(|known| known.machine),
        };
        Ok((Declaration::intern(directive, make), name.span))
    }

    fn name(&mut self, expected: &str) -> Result<Token<'a>> {
        let token = self.tokens.take();
        if token.kind == Kind::Word { Ok(token) } else { Err(unexpected(token, expected)) }
    }

    /// Reads an operand, and returns how it is written.
    fn operand(&mut self) -> Result<String> {
        let is_target = self.tokens.peek().text == "@" && self.tokens.eat(Kind::Other);
        let name = self.name("an operand or `(`")?;
        let (operand, written) = match self.subscript()? {
            Some(_) if is_target => return Err(one_target(name)),
            Some(count) => (Operand::List(count), format!("{}[{}]", name.text, self.names[count])),
            None if is_target && self.operands.contains(&Operand::Target) => return Err(one_target(name)),
            None if is_target => (Operand::Target, format!("@{}", name.text)),
            None => (Operand::Number, name.text.to_owned()),
        };
        if self.names.contains(&name.text) {
            let message = format!("two operands are named `{}`", excerpt(name.text));
            return Err(Diagnostic::error(name.span, message).hint("give each a name of its own"));
        } else if self.names.len() == MAX_NAMES {
            return Err(too_many(name, MAX_NAMES, "operands"));
        }
        self.names.push(name.text);
        self.operands.push(operand);
        Ok(written)
    }

    /// Reads `[n]` if that follows, and returns the index of the operand n.
    fn subscript(&mut self) -> Result<Option<usize>> {
        if !self.tokens.eat(Kind::Mark(b'[')) {
            return Ok(None);
        }
        let name = self.tokens.take();
        let index = self.index(name).filter(|&index| self.operands[index] == Operand::Number);
        let index = index.ok_or_else(|| unexpected(name, "an earlier operand that is a count"))?;
        if self.tokens.eat(Kind::Mark(b']')) { Ok(Some(index)) } else { Err(unexpected(self.tokens.peek(), "`]`")) }
    }

    fn index(&self, name: Token<'a>) -> Option<usize> {
        self.names.iter().position(|&known| known == name.text)
    }

    /// Reads one side of the effect and what `ends` it. Returns its words, and how they are written.
    fn words(&mut self, ends: &[&str], expected: &str) -> Result<(Words, Vec<String>)> {
        let (mut words, mut written) = (Words::default(), Vec::new());
        loop {
            let token = self.tokens.take();
            if ends.contains(&token.text) && (token.text != "-" || self.tokens.take().text == ">") {
                return Ok((words, written));
            } else if token.text == "," {
                continue;
            } else if !matches!(token.kind, Kind::Word | Kind::Number(_)) {
                return Err(unexpected(token, expected));
            } else if written.len() == MAX_NAMES {
                return Err(too_many(token, MAX_NAMES, "names on a side of `->`"));
            }
            if let Some(count) = self.subscript()? {
                words.counted.push(count);
                written.push(format!("{}[{}]", token.text, self.names[count]));
            } else {
                words.fixed += 1;
                written.push(token.text.to_owned());
            }
        }
    }

    /// Reads the rest of the line.
    fn body(&mut self) -> Result<Vec<Part>> {
        let mut parts = Vec::<Part>::new();
        loop {
            let word = self.name("a built-in instruction")?;
            if parts.last().is_some_and(|last| Instr::KINDS[last.kind].target().is_some()) {
                let error = Diagnostic::error(word.span, "this follows a jump");
                return Err(error.hint("only the last instruction of a body may jump, and a body ends with its line"));
            } else if parts.len() >= MAX_PARTS {
                return Err(too_many(word, MAX_PARTS, "instructions in its body"));
            }
            match mnemonic::meaning(word.text) {
                Some(Meaning::Plain(kind)) => parts.push(self.part(word, kind)?),
                Some(Meaning::Sequence(kinds)) => {
                    for &kind in kinds {
                        let fixed =
                            if let Instr::IncSp(words) = kind { Some(part(kind, Term::Constant(words))) } else { None };
                        parts.push(fixed.map_or_else(|| self.part(word, kind), Ok)?);
                    }
                }
                None => {
                    let help = mnemonic::nearest_to(word.text).map(|name| format!("did you mean `{name}`?"));
                    return Err(unexpected(word, "a built-in instruction").help(help));
                }
            }
            let is_separated = matches!(self.tokens.peek().text, ";" | ",") && self.tokens.eat(Kind::Separator);
            let next = self.tokens.peek();
            if next.kind == Kind::End || next.text == "\n" {
                return Ok(parts);
            } else if !is_separated {
                return Err(unexpected(next, "`;` or the end of the line"));
            }
        }
    }

    /// Reads the operand of a part, if its kind has one.
    fn part(&mut self, word: Token<'a>, kind: Instr) -> Result<Part> {
        use Effect::*;
        match kind.effect() {
            Constant(_) | Jump | Branch { .. } => {}
            Allocate(_) if !kind.is_extended() => {}
            Compute(_) | Divide(_) | Rearrange(_) | Load | Store | BasePointer | StackPointer | Print => {
                return Ok(part(kind, Term::Constant(0)));
            }
            Allocate(_)
            | Call { .. }
            | TailCall { .. }
            | Return { .. }
            | Arguments(_)
            | Stop
            | Host(_)
            | Declared
            | Invalid
            | BytePointer { .. }
            | LoadBytes(_)
            | StoreBytes(_)
            | Operate(_)
            | Bulk(_)
            | FunctionPointer
            | Signature { .. }
            | CallPointer { .. } => {
                let error = Diagnostic::error(word.span, format!("a body cannot hold `{}`", kind.mnemonic()));
                return Err(error.hint(crate::text::flag_or(
                    "leave the body out, and run the code on your own machine with `--machine`",
                    "leave the body out, and run the code on your own machine with the command `mcjit`",
                )));
            }
        }
        let token = self.tokens.take();
        let named = self.index(token).map(|index| (index, self.operands[index]));
        let operand = match (kind, token.kind, named) {
            (Instr::Csti(_), Kind::Number(value), _) => Term::Constant(value),
            (Instr::Csti(_), _, Some((index, Operand::Number | Operand::Target))) => Term::Operand(index),
            (Instr::Csti(_), ..) => return Err(unexpected(token, "a number, or an operand of one word")),
            (Instr::IncSp(_), Kind::Number(words), _) if (-MAX_STRIDE..=MAX_STRIDE).contains(&words) => {
                Term::Constant(words)
            }
            (Instr::IncSp(_), ..) => {
                return Err(unexpected(token, &format!("a number from -{MAX_STRIDE} to {MAX_STRIDE}")));
            }
            (_, _, Some((index, Operand::Target))) => Term::Operand(index),
            _ => return Err(unexpected(token, "the operand that is marked with `@`")),
        };
        Ok(part(kind, operand))
    }

    fn text(&self, Part { kind, operand }: Part) -> String {
        let kind = Instr::KINDS[kind];
        match operand {
            Term::Constant(value) => kind.with_operands(&[value]).to_string(),
            Term::Operand(index) => format!("{} {}", kind.mnemonic(), self.names[index]),
        }
    }
}

fn part(kind: Instr, operand: Term) -> Part {
    let kind = Instr::KINDS.iter().position(|&known| known == kind.with_operands(&[]));
    Part { kind: kind.expect("a mnemonic stands for a row of the table"), operand }
}

/// Checks that a body needs no more words than are declared, and changes the depth as is declared.
fn check_effect(name: Token<'_>, body: &[Part], taken: &Words, left: &Words) -> Result<()> {
    let (mut needed, mut depth) = (0, 0);
    for &Part { kind, operand } in body {
        let value = if let Term::Constant(value) = operand { value } else { 0 };
        let (pops, pushes) = Instr::KINDS[kind].with_operands(&[value]).stack_effect(0);
        needed = needed.max(pops - depth);
        depth += pushes - pops;
    }
    let is_fixed = taken.counted.is_empty() && left.counted.is_empty();
    if is_fixed && needed <= taken.fixed && depth == left.fixed - taken.fixed {
        return Ok(());
    }
    let declared = match is_fixed {
        true => format!("to take {} and leave {}", taken.fixed, left.fixed),
        false => "with an effect that depends on an operand".to_owned(),
    };
    let (name_text, words) = (excerpt(name.text), count(needed as usize, "word"));
    let message =
        format!("the body of `{name_text}` takes {words} and leaves {}, but it is declared {declared}", needed + depth);
    Err(Diagnostic::error(name.span, message)
        .hint("the brackets name each word that it takes, and each that it leaves"))
}

fn one_target(name: Token<'_>) -> Box<Diagnostic> {
    Diagnostic::error(name.span, "an instruction can have only one address to jump to")
        .hint("an operand without `@` may be a label too, but the verifier does not follow it")
}

fn too_many(token: Token<'_>, most: usize, what: &str) -> Box<Diagnostic> {
    Diagnostic::error(token.span, format!("an instruction can have at most {most} {what}"))
}
