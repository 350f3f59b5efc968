//! Rewrites code in another dialect.
//!
//! Besides the opcodes, the dialects differ in how a program gets its arguments and in how it ends
//! a line. The code is taken apart into classic symbolic code, which is then adapted.

use super::symbolic::{Item, Label, assemble};
use super::{Code, Dialect, Instr, Pc};
use rustc_hash::FxHashSet;

impl Code {
    /// Returns the same program in `dialect`, or the reason why it cannot be written there.
    pub fn convert(&self, dialect: Dialect) -> Result<Code, String> {
        if dialect == self.dialect() {
            return Ok(Code::new(self.words().to_vec(), Some(dialect)));
        }
        let spare = Label(self.words().len() as u32 + 1);
        assemble(&adapt(take_apart(self)?, dialect, spare)?, dialect)
    }
}

fn take_apart(code: &Code) -> Result<Vec<Item>, String> {
    let end = code.words().len() as Pc;
    let starts: FxHashSet<Pc> = code.sequence(code.start()).map(|(pc, _)| pc).chain([end]).collect();
    let targets: FxHashSet<Pc> =
        code.sequence(code.start()).filter_map(|(_, i)| i.target().map(|&to| to as Pc)).chain(code.entry()).collect();
    if let Some(&stray) = targets.iter().filter(|target| !starts.contains(target)).min() {
        return Err(format!("address {} is a target, but no instruction starts there", stray as i32));
    }
    let mut entry = code.entry();
    let mut items = Vec::new();
    for (pc, instr) in code.sequence(code.start()) {
        items.extend(targets.contains(&pc).then_some(Item::Label(Label(pc))));
        let mut push = |instr| items.push(Item::Instr(instr, ()));
        match instr {
            Instr::Unknown(word) | Instr::Truncated(word) => {
                return Err(format!("{word} at address {pc} is no instruction"));
            }
            Instr::Stop if let Some(entry) = entry.take() => {
                push(Instr::LdArgs);
                if entry != pc + 1 {
                    push(Instr::Goto(Label(entry)));
                }
            }
            _ => push(instr.map_target(|to| Label(to as Pc))),
        }
    }
    items.push(Item::Label(Label(end)));
    Ok(items)
}

/// Adapts symbolic code to `dialect`. `spare` is an unused label.
pub fn adapt<N: Copy + Default>(items: Vec<Item<N>>, dialect: Dialect, spare: Label) -> Result<Vec<Item<N>>, String> {
    use Instr::*;
    let mut adapted = Vec::with_capacity(items.len() + 3);
    let mut needs_entry = dialect.has_entry_word();
    if needs_entry {
        adapted.push(Item::Address(spare));
        if !items.iter().any(|item| matches!(item, Item::Instr(LdArgs | LdArgsN(_), _))) {
            adapted.extend([Item::Instr(Stop, N::default()), Item::Label(spare)]);
        }
    }
    for (index, &item) in items.iter().enumerate() {
        let Item::Instr(instr, note) = item else {
            adapted.push(item);
            continue;
        };
        let after_ten = index > 0 && matches!(items[index - 1], Item::Instr(Csti(10), _));
        let replacement: &[Instr<Label>] = match (instr, dialect) {
            (LdArgs | LdArgsN(_), Dialect::Y2002) if std::mem::take(&mut needs_entry) => {
                adapted.extend([Item::Instr(Stop, note), Item::Label(spare)]);
                continue;
            }
            (LdArgsN(_), Dialect::Classic) => &[LdArgs],
            (LdArgs, Dialect::Y2026) => {
                let rest = items[index + 1..]
                    .iter()
                    .filter_map(|item| if let Item::Instr(instr, _) = item { Some(*instr) } else { None });
                &[LdArgsN(words_taken(rest))]
            }
            (PrintC, Dialect::Y2026) if after_ten => &[PrintNl],
            (PrintC, Dialect::Y2026) => {
                return Err("the 2026 dialect has no `PRINTC`, so it prints no character but a newline".to_owned());
            }
            (PrintNl, Dialect::Classic | Dialect::Y2002) if after_ten => &[PrintC],
            (PrintNl, Dialect::Classic | Dialect::Y2002) => &[Csti(10), PrintC, IncSp(-1)],
            _ => &[instr],
        };
        adapted.extend(replacement.iter().map(|&instr| Item::Instr(instr, note)));
    }
    Ok(adapted)
}

/// Returns how many words some code takes from the stack before its first jump or call.
pub(super) fn words_taken<T: Clone>(instrs: impl Iterator<Item = Instr<T>>) -> i32 {
    let (mut depth, mut lowest) = (0, 0);
    for instr in instrs {
        let (pops, pushes) = instr.stack_effect(0);
        lowest = lowest.min(depth - pops);
        depth += pushes - pops;
        if instr.target().is_some() || !instr.falls_through() || matches!(instr, Instr::LdArgs) {
            break;
        }
    }
    (-lowest).try_into().unwrap_or(i32::MAX)
}
