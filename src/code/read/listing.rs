//! Reads symbolic code. One grammar covers listings, the F# and SML lists and Jones's notation:
//!
//! ```text
//! file    = [ "val" … "=" ] ( "(" NUMBER "," items ")" | items )
//! items   = { "[" | "]" | separator | [ NUMBER [":"] ] item | NUMBER }
//! item    = NAME ":" | "Label" operand | "FLabel" operands | NAME "=" NUMBER | directive | MNEMONIC operands
//! operand = NUMBER | NAME | QUOTED | "Lab" operand | "(" operand { "," operand } ")"
//! ```

use super::line::Line;
use super::mnemonic::{self, Meaning};
use super::token::{Kind, Token, Tokens};
use super::{Result, declarations, directive, machines, misread, unexpected};
use crate::code::debug::{DebugInfo, Origin};
use crate::code::declared::{Declaration, Operand};
use crate::code::{Code, Dialect, Instr, Instructions, Pc, symbolic};
use crate::diagnostic::{Diagnostic, Report, Span};
use crate::text::{excerpt, nearest};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
enum Definition {
    /// The label stands before this line.
    Label(usize),
    Constant(i32),
}

struct Reader<'a> {
    text: &'a str,
    tokens: Tokens<'a>,
    lines: Vec<Line<'a>>,
    names: FxHashMap<&'a str, (Definition, Span)>,
    stated: Option<Dialect>,
    /// The instructions that were declared elsewhere.
    given: &'a Instructions,
    /// Those that the listing declares, and where it does so.
    own: Instructions,
    directives: Vec<(&'static Declaration, Span)>,
    /// The number of globals in the SML pair `(n, [ … ])`.
    globals: Option<i32>,
    /// The listing has an `FLabel`, so it is from a ZUCC course, where `LDARGS n` is the classic `LDARGS`.
    is_zucc: bool,
}

pub fn read(
    text: &str,
    dialect: Option<Dialect>,
    given: &Instructions,
    report: &mut Report,
) -> Result<(Code, DebugInfo)> {
    let mut reader = Reader {
        text,
        tokens: Tokens::new(text),
        lines: Vec::new(),
        names: FxHashMap::default(),
        stated: None,
        given,
        own: Instructions::default(),
        directives: Vec::new(),
        globals: None,
        is_zucc: false,
    };
    reader.file()?;
    misread::warn(text, &reader.lines, report);
    reader.assemble(dialect, report)
}

/// Skips `val it: Machine.instr list =`.
pub fn skip_binding(tokens: &mut Tokens<'_>) {
    tokens.skip_separators();
    let mut ahead = *tokens;
    if matches!(ahead.take().text, "val" | "let") && ahead.peek().kind == Kind::Word {
        while !matches!(ahead.peek().kind, Kind::Mark(b'=') | Kind::End) {
            ahead.take();
        }
        if ahead.eat(Kind::Mark(b'=')) {
            ahead.skip_separators();
            *tokens = ahead;
        }
    }
}

impl<'a> Reader<'a> {
    fn file(&mut self) -> Result<()> {
        skip_binding(&mut self.tokens);
        if self.tokens.eat(Kind::Mark(b'(')) {
            let count = self.tokens.take();
            let Kind::Number(globals @ 0..) = count.kind else {
                return Err(unexpected(count, "the number of globals"));
            };
            self.globals = Some(globals);
        }
        let mut closed = false;
        loop {
            let token = self.tokens.take();
            match token.kind {
                Kind::Separator | Kind::Mark(b'[') => {}
                Kind::Mark(b']') => closed = true,
                Kind::Mark(b')') if closed && self.globals.is_some() => {}
                // SML prints the type after the value.
                Kind::Mark(b':') if closed && !self.lines.is_empty() => return Ok(()),
                // F# Interactive follows it with its prompt.
                Kind::Other if closed && token.text == ">" => {}
                Kind::End if !self.lines.is_empty() => return Ok(()),
                Kind::Number(number) => self.numbered(token, number)?,
                Kind::Word | Kind::Quoted => self.item(token, None)?,
                _ => return Err(unexpected(token, "an instruction")),
            }
        }
    }

    /// Reads what starts with a number: a constant, or an item after its address.
    fn numbered(&mut self, token: Token<'a>, number: i32) -> Result<()> {
        let has_colon = self.tokens.eat(Kind::Mark(b':'));
        let next = self.tokens.peek();
        if next.kind == Kind::Word {
            self.tokens.take();
            return self.item(next, Some((number, token.span)));
        }
        if !has_colon {
            self.lines.push(Line::bare(token, None));
        } else if let Kind::Number(_) = next.kind {
            self.tokens.take();
            self.lines.push(Line::bare(next, Some((number, token.span))));
        }
        self.end_of_item()
    }

    fn item(&mut self, mut word: Token<'a>, lead: Option<(i32, Span)>) -> Result<()> {
        while self.tokens.eat(Kind::Mark(b':')) {
            self.define(word, Definition::Label(self.lines.len()))?;
            if lead.is_none() || self.tokens.peek().kind != Kind::Word {
                return Ok(());
            }
            word = self.tokens.take();
        }
        if self.tokens.eat(Kind::Mark(b'=')) {
            let value = self.tokens.take();
            let Kind::Number(value) = value.kind else { return Err(unexpected(value, "a number")) };
            self.define(word, Definition::Constant(value))?;
        } else if word.text.eq_ignore_ascii_case("label") {
            let name = self.operands(1)?[0];
            self.tokens.eat(Kind::Mark(b':'));
            return self.define(name, Definition::Label(self.lines.len()));
        } else if word.text.eq_ignore_ascii_case("flabel") {
            self.is_zucc = true;
            let name = self.operands(2)?[1];
            return self.define(name, Definition::Label(self.lines.len()));
        } else if word.text.eq_ignore_ascii_case(".dialect") {
            let name = self.tokens.take();
            self.stated = Some(name.text.parse().map_err(|_| unexpected(name, "classic, 2026 or 2002"))?);
        } else if word.text.eq_ignore_ascii_case(directive::KEYWORD) {
            self.directives.push(declarations::declare(&mut self.tokens, &mut self.own)?);
        } else if let Some(declaration) = self.declaration(word.text, Dialect::Classic) {
            return self.declared(word, declaration, lead).map_err(|error| {
                let form = [&[declaration.name()], declaration.row.operands].concat().join(" ");
                error.help(format!("the form is `{form}`"))
            });
        } else if word.text.eq_ignore_ascii_case(".word") {
            return self.instruction(word, Meaning::Plain(Instr::Unknown(0)), lead);
        } else {
            let meaning = mnemonic::meaning(word.text).ok_or_else(|| self.no_instruction(word))?;
            return self.instruction(word, meaning, lead);
        }
        self.end_of_item()
    }

    fn declaration(&self, name: &str, dialect: Dialect) -> Option<&'static Declaration> {
        let of_machine = || (!mnemonic::is_known(name)).then(|| machines::named(name, dialect))?;
        self.own.named(name).or_else(|| self.given.named(name)).or_else(of_machine)
    }

    /// Reads the operands of a declared instruction.
    fn declared(&mut self, word: Token<'a>, row: &'static Declaration, lead: Option<(i32, Span)>) -> Result<()> {
        // F# puts all the operands in one pair of brackets, and a list among them in another.
        let (mut written, mut open) = (Vec::new(), 0);
        let end = loop {
            let token = self.tokens.peek();
            let wants_more = written.len() < row.operands.len() && !written.is_empty();
            match token.kind {
                Kind::Mark(b'(' | b'[') => open += 1,
                Kind::Mark(b')' | b']') if open > 0 => open -= 1,
                Kind::Separator if open > 0 || (token.text == "," && wants_more) => {}
                Kind::Word if token.text == "Lab" && open > 0 => {}
                Kind::Number(_) | Kind::Word | Kind::Quoted => written.push(token),
                _ if open > 0 => return Err(unexpected(token, "an operand or a closing bracket")),
                _ => break token,
            }
            self.tokens.take();
        };
        let (mut starts, mut needed) = (Vec::new(), 0);
        for &operand in &row.operands {
            starts.push(needed);
            needed += match operand {
                Operand::Number | Operand::Target => 1,
                Operand::List(count) => match written[starts[count]] {
                    Token { kind: Kind::Number(len @ 0..), .. } => len as usize,
                    other => return Err(unexpected(other, "the length of the list, as a number")),
                },
            };
            if needed > written.len() {
                return Err(unexpected(end, "an operand"));
            }
        }
        if let Some(&extra) = written.get(needed) {
            return Err(unexpected(extra, "the end of the instruction"));
        }
        self.lines.push(Line {
            kind: Instr::Unknown(row.opcode),
            declared: Some(row),
            word: word.text,
            operands: written,
            span: word.span,
            lead,
            is_bare: false,
        });
        self.end_of_item()
    }

    /// Returns the instructions that the listing declares or uses, and those given ones that go with them.
    fn instructions(&mut self, dialect: Dialect) -> Result<Instructions> {
        self.directives.iter().try_for_each(|&(row, span)| declarations::check_opcode(row, dialect, Some(span)))?;
        let mut all = self.own.clone();
        for index in 0..self.lines.len() {
            let Line { declared: Some(mut row), word, span, .. } = self.lines[index] else { continue };
            // The opcodes of the book's machines depend on the dialect, which was not known before.
            if row.machine.is_some() {
                let missing = || Diagnostic::error(span, format!("the {dialect} dialect has no `{}`", excerpt(word)));
                row = self.declaration(word, dialect).filter(|row| row.machine.is_some()).ok_or_else(missing)?;
                self.lines[index].declared = Some(row);
            }
            declarations::check_opcode(row, dialect, Some(span))?;
            declarations::add(&mut all, row, span)?;
        }
        for row in self.given.all().iter().filter(|row| dialect.clash(row).is_none()) {
            _ = all.add(row);
        }
        for line in self.lines.iter().filter(|line| line.kind.is_unreserved()) {
            if let Some(row) = dialect.opcode(&line.kind).and_then(|opcode| all.numbered(opcode)) {
                let (name, own) = (excerpt(row.name()), line.kind.mnemonic());
                let message =
                    format!("`{own}` cannot be used, since `{name}` is declared with its opcode, {}", row.opcode);
                return Err(Diagnostic::error(line.span, message).hint("give the declared instruction another opcode"));
            }
        }
        Ok(all)
    }

    fn no_instruction(&self, word: Token<'a>) -> Box<Diagnostic> {
        let help = match mnemonic::nearest_to(word.text) {
            _ if self.may_be_comment(word) => Some(misread::COMMENT_HELP.to_owned()),
            Some(name) => Some(format!("did you mean `{name}`?")),
            None if !self.lines.is_empty() && !word.text.contains(char::is_lowercase) => {
                Some("if it is an instruction of the course's own, declare it above with `.instruction`".to_owned())
            }
            None => None,
        };
        Diagnostic::error(word.span, format!("`{}` is no instruction", excerpt(word.text))).help(help)
    }

    /// Tells whether `word` follows a semicolon, and lacks the capitals of the instruction before it.
    fn may_be_comment(&self, word: Token<'a>) -> bool {
        let before = self.lines.iter().rev().find(|line| line.span != word.span);
        misread::follows_semicolon(self.text, word.span)
            && word.text.contains(char::is_lowercase)
            && before.is_none_or(|line| !line.word.contains(char::is_lowercase))
    }

    /// Reads the rest of an instruction. An error says how it is written.
    fn instruction(&mut self, word: Token<'a>, meaning: Meaning, lead: Option<(i32, Span)>) -> Result<()> {
        self.lines_of(word, meaning, lead).and_then(|()| self.end_of_item()).map_err(|error| {
            match error.help.is_some() {
                true => error,
                false if self.may_be_comment(word) => error.hint(misread::COMMENT_HELP),
                false => error.help(meaning.form(word.text)),
            }
        })
    }

    fn lines_of(&mut self, word: Token<'a>, meaning: Meaning, mut lead: Option<(i32, Span)>) -> Result<()> {
        let has_operand = matches!(self.tokens.peek().kind, Kind::Number(_) | Kind::Mark(b'('));
        let (kinds, is_sequence) = match meaning {
            Meaning::Plain(Instr::LdArgs) if has_operand => (vec![Instr::LdArgsN(0)], false),
            Meaning::Plain(kind) => (vec![kind], false),
            Meaning::Sequence(kinds) => (kinds.to_vec(), true),
        };
        for kind in kinds {
            let operands = if let (Instr::IncSp(m), true) = (kind, is_sequence) {
                vec![Token { kind: Kind::Number(m), ..word }]
            } else {
                // The name of an operator or a width comes before a label of that name.
                let resolve = |token: Token<'a>| match mnemonic::named_operand(kind, token.text) {
                    Some(number) => Token { kind: Kind::Number(number), ..token },
                    None => token,
                };
                self.operands(kind.row().operands.len())?.into_iter().map(resolve).collect()
            };
            self.lines.push(Line {
                kind,
                declared: None,
                word: word.text,
                operands,
                span: word.span,
                lead: lead.take(),
                is_bare: false,
            });
        }
        Ok(())
    }

    fn operands(&mut self, count: usize) -> Result<Vec<Token<'a>>> {
        let (mut operands, mut open) = (Vec::with_capacity(count), 0);
        while operands.len() < count || open > 0 {
            let token = self.tokens.take();
            match token.kind {
                Kind::Mark(b'(') => open += 1,
                Kind::Mark(b')') if open > 0 => open -= 1,
                // F# may break the line before a parenthesis.
                Kind::Separator if token.text == "\n" && self.tokens.peek().kind == Kind::Mark(b'(') => {}
                Kind::Separator if open > 0 || (token.text == "," && !operands.is_empty()) => {}
                _ if operands.len() == count => return Err(unexpected(token, "`)`")),
                Kind::Word if token.text == "Lab" && self.tokens.peek().kind == Kind::Quoted => {}
                Kind::Number(_) | Kind::Word | Kind::Quoted => operands.push(token),
                _ => return Err(unexpected(token, "an operand")),
            }
        }
        Ok(operands)
    }

    fn end_of_item(&mut self) -> Result<()> {
        let next = self.tokens.peek();
        let ends = matches!(next.kind, Kind::Separator | Kind::Mark(b']') | Kind::End);
        if ends { Ok(()) } else { Err(unexpected(next, "the end of the instruction")) }
    }

    fn define(&mut self, name: Token<'a>, definition: Definition) -> Result<()> {
        let text = name.unquoted();
        match self.names.insert(text, (definition, name.span)) {
            Some((_, first)) => Err(Diagnostic::error(name.span, format!("`{}` is defined twice", excerpt(text)))
                .related(first, "first defined here")),
            None => Ok(()),
        }
    }

    /// Tells whether a first bare number points just past the first `STOP`, at more code.
    fn starts_with_entry(&self) -> bool {
        let [first @ Line { is_bare: true, .. }, rest @ ..] = &self.lines[..] else { return false };
        let Some(stop) = rest.iter().position(|line| line.kind == Instr::Stop) else { return false };
        let entry = 1 + rest[..=stop].iter().map(Line::size).sum::<usize>();
        first.operands[0].kind == Kind::Number(entry as i32) && stop + 1 < rest.len()
    }

    /// Tells whether the leading numbers are 2026 opcodes, or addresses that give `LDARGS` two words.
    fn is_numbered_as_2026(&self) -> bool {
        let lead = |line: &Line<'_>| line.lead.map(|(number, _)| number);
        let opcode = |line: &Line<'_>| {
            Dialect::Y2026.opcode(&if line.kind == Instr::LdArgs { Instr::LdArgsN(0) } else { line.kind })
        };
        let has_opcodes = self.lines.iter().all(|line| lead(line) == opcode(line))
            && self.lines.iter().any(|line| lead(line) > Some(25));
        let is_wide = |pair: &[Line<'_>]| {
            pair[0].kind == Instr::LdArgs
                && lead(&pair[0]).zip(lead(&pair[1])).is_some_and(|(at, next)| next.checked_sub(at) == Some(2))
        };
        has_opcodes || self.lines.windows(2).any(is_wide)
    }

    /// Returns the dialect that the text declares or implies.
    fn own_dialect(&self) -> Option<Dialect> {
        let only_2026 = |line: &Line<'_>| matches!(line.kind, Instr::PrintNl | Instr::LdArgsN(_));
        let is_2002 = self.globals.is_some() || self.starts_with_entry();
        self.stated
            .or(is_2002.then_some(Dialect::Y2002))
            .or((self.lines.iter().any(only_2026) || self.is_numbered_as_2026()).then_some(Dialect::Y2026))
    }

    fn assemble(mut self, forced: Option<Dialect>, report: &mut Report) -> Result<(Code, DebugInfo)> {
        for line in self.lines.iter_mut().filter(|line| self.is_zucc && line.kind == Instr::LdArgsN(0)) {
            line.kind = Instr::LdArgs;
        }
        let dialect = forced.or(self.own_dialect()).unwrap_or_default();
        let instructions = self.instructions(dialect)?;
        let mut words = match self.globals {
            Some(0) => vec![2, 24],
            Some(globals) => vec![4, 15, globals, 24],
            None => Vec::new(),
        };
        if dialect.has_entry_word() && words.is_empty() && self.lines[0].is_bare {
            self.lines[0].kind = Instr::Unknown(0);
        }
        if dialect == Dialect::Y2026 {
            self.count_arguments();
        }
        let mut addresses = vec![words.len() as i32];
        for line in &self.lines {
            addresses.push(addresses[addresses.len() - 1] + line.size() as i32);
        }
        for (line, &address) in self.lines.iter().zip(&addresses) {
            let operands = line.operands.iter().map(|&token| self.value(line, token, &addresses));
            let operands = operands.collect::<Result<Vec<_>>>()?;
            match line.declared {
                Some(row) => words.extend([row.opcode].into_iter().chain(operands)),
                None => symbolic::encode(line.kind.with_operands(&operands), dialect, &mut words)
                    .map_err(|message| Diagnostic::error(line.span, message))?,
            }
            if let Some((number, span)) =
                line.lead.filter(|&(number, _)| number != address && number != words[address as usize])
            {
                let message = format!("{number} is neither this instruction's address, {address}, nor its opcode");
                report.add(Diagnostic::warning(span, message).hint("the mnemonic decides"));
            }
        }
        Ok((Code::with_instructions(words, Some(dialect), instructions), self.debug_info(&addresses)))
    }

    /// Returns the place of each instruction, and the labels. `addresses` are those of the lines.
    fn debug_info(&self, addresses: &[i32]) -> DebugInfo {
        let origin =
            |(line, &pc): (&Line<'_>, &i32)| (pc as Pc, Origin { span: Some(line.extent()), ..Origin::default() });
        let mut labels: Vec<_> = (self.names.iter())
            .filter_map(|(&name, &(definition, span))| match definition {
                Definition::Label(line) => Some((addresses[line] as Pc, span.start, name)),
                Definition::Constant(_) => None,
            })
            .collect();
        labels.sort_unstable();
        labels.dedup_by_key(|&mut (pc, ..)| pc);
        DebugInfo {
            origins: self.lines.iter().zip(addresses).map(origin).collect(),
            labels: labels.into_iter().map(|(pc, _, name)| (pc, name.to_owned())).collect(),
            is_listing: true,
            ..DebugInfo::default()
        }
    }

    /// Gives a bare `LDARGS`, as the 2026 tools print it, the count of the call that follows.
    fn count_arguments(&mut self) {
        for index in 1..self.lines.len() {
            if self.lines[index - 1].kind == Instr::LdArgs && matches!(self.lines[index].kind, Instr::Call(..)) {
                self.lines[index - 1].kind = Instr::LdArgsN(0);
                self.lines[index - 1].operands = vec![self.lines[index].operands[0]];
            }
        }
    }

    fn value(&self, line: &Line<'a>, token: Token<'a>, addresses: &[i32]) -> Result<i32> {
        if let Kind::Number(number) = token.kind {
            return Ok(number);
        }
        let name = token.unquoted();
        match self.names.get(name) {
            Some(&(Definition::Label(line), _)) => Ok(addresses[line]),
            Some(&(Definition::Constant(value), _)) => Ok(value),
            None if !line.kind.operand_names().is_empty() => {
                let valid = || mnemonic::valid_operands(line.kind);
                let help = match nearest(name, valid()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("it has {}", valid().collect::<Vec<_>>().join(", ")),
                };
                let message = format!("`{}` has no operand `{}`", line.kind.mnemonic(), excerpt(name));
                Err(Diagnostic::error(token.span, message).help(help))
            }
            None => {
                let near = nearest(name, self.names.keys().copied()).map(|name| format!("did you mean `{name}`?"));
                Err(Diagnostic::error(token.span, format!("the label `{}` is not defined", excerpt(name))).help(near))
            }
        }
    }
}
