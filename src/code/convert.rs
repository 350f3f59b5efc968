//! Rewrites code in another dialect.
//!
//! Besides the opcodes, the dialects differ in how a program gets its arguments and in how it ends
//! a line. The code is taken apart into classic symbolic code, which is then adapted.

use super::symbolic::{Item, Label, assemble};
use super::{Code, Dialect, Instr, Pc};
use rustc_hash::FxHashSet;

impl Code {
    /// Returns the same program in `dialect`, or the reason why it cannot be written there.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command `asm` converts"))]
    pub fn convert(&self, dialect: Dialect) -> Result<Code, String> {
        if dialect == self.dialect() {
            return Ok(Code::new(self.words().to_vec(), Some(dialect)));
        }
        if let Some(machine) = self.instructions().machine() {
            return Err(format!("it is {machine} code, whose machine has only the {} dialect", self.dialect()));
        }
        let mut used = self.sequence(self.start()).filter_map(|(_, instr)| instr.declaration());
        if let Some(clash) = used.find_map(|declaration| dialect.clash(declaration)) {
            return Err(clash);
        }
        let spare = Label(self.words().len() as u32 + 1);
        assemble(&adapt(take_apart(self)?, dialect, spare, self.arguments_used())?, dialect)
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

/// Adapts symbolic code to `dialect`. `spare` is an unused label, and `args` is how many
/// arguments the program takes.
pub fn adapt<N: Copy + Default>(
    items: Vec<Item<N>>,
    dialect: Dialect,
    spare: Label,
    args: usize,
) -> Result<Vec<Item<N>>, String> {
    use Instr::*;
    let mut adapted = Vec::with_capacity(items.len() + 3);
    let mut needs_entry = dialect.has_entry_word();
    let loads_args = items.iter().any(|item| matches!(item, Item::Instr(LdArgs | LdArgsN(_), _)));
    if needs_entry {
        adapted.push(Item::Address(spare));
        if !loads_args {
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
            (LdArgs, Dialect::Y2026) => &[LdArgsN(args as i32)],
            (Stop, Dialect::Y2002) if needs_entry && loads_args => {
                return Err("a `STOP` comes before `LDARGS`, and would start the program".to_owned());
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
