//! Replaces short runs of instructions by shorter ones. Each instruction is appended to the output,
//! and the rules are tried on the output's end until none applies.

use crate::code::Instr::{self, *};
use crate::code::symbolic::{Item, Label};
use crate::compiler::generate::Note;

pub fn rewrite(items: &[Item<Note>]) -> Vec<Item<Note>> {
    let mut output = Vec::with_capacity(items.len());
    for (index, &item) in items.iter().enumerate() {
        let starts_labels = matches!(item, Item::Label(_)) && matches!(output.last(), Some(Item::Instr(..)));
        if starts_labels {
            let labels = items[index..].iter().take_while(|item| matches!(item, Item::Label(_))).count();
            before_labels(&mut output, &items[index..index + labels], items.get(index + labels));
        }
        push(&mut output, item);
    }
    output
}

fn push(output: &mut Vec<Item<Note>>, item: Item<Note>) {
    let Item::Instr(instr, note) = item else { return output.push(item) };
    if instr == IncSp(0) {
        return;
    }
    let Some(&Item::Instr(previous, earlier)) = output.last() else { return output.push(item) };
    let Some(replacement) = rule(previous, earlier, instr, note) else { return output.push(item) };
    output.pop();
    if let Some(instr) = replacement {
        push(output, Item::Instr(instr, if matches!(instr, TCall(..)) { earlier } else { note }));
    }
}

/// Returns what two instructions become, if anything: one instruction, or none.
fn rule(
    first: Instr<Label>,
    first_note: Note,
    second: Instr<Label>,
    second_note: Note,
) -> Option<Option<Instr<Label>>> {
    Some(match (first, second) {
        (Csti(0), Add | Sub) | (Csti(1), Mul | Div) | (Swap, Swap) => None,
        (Csti(0), Eq) => Some(Not),
        (Csti(value), Not) => Some(Csti((value == 0).into())),
        (Not, IfZero(target)) => Some(IfNzro(target)),
        (Not, IfNzro(target)) => Some(IfZero(target)),
        (Csti(value), IfZero(target)) => (value == 0).then_some(Goto(target)),
        (Csti(value), IfNzro(target)) => (value != 0).then_some(Goto(target)),
        (Swap, Add | Mul | Eq) => Some(second),
        (Csti(_) | Dup | GetBp, IncSp(m @ ..0)) => Some(IncSp(m + 1)),
        // Words that are popped and allocated again stay as they were either way.
        (IncSp(m), IncSp(n)) => Some(IncSp(m.checked_add(n)?)),
        // The top word changes, but nobody wants it.
        (IncSp(m), Ret(n)) if second_note.origin.returns_junk => Some(Ret(n - m)),
        (Call(m, callee), Ret(n @ 0..)) | (Call2(m, callee), Ret2(n)) if first_note.may_reuse_frame => {
            Some(TCall(m, n, callee))
        }
        _ => return None,
    })
}

/// Applies the rules that look across `labels`, which come next and are followed by `landing`.
fn before_labels(output: &mut Vec<Item<Note>>, labels: &[Item<Note>], landing: Option<&Item<Note>>) {
    let is_next = |target| labels.iter().any(|item| matches!(*item, Item::Label(label) if label == target));
    match (&output[..], landing) {
        (&[.., Item::Instr(Goto(target), _)], _) if is_next(target) => _ = output.pop(),
        (&[.., Item::Instr(branch @ (IfZero(over) | IfNzro(over)), note), Item::Instr(Goto(target), _)], _)
            if is_next(over) =>
        {
            output.truncate(output.len() - 2);
            output.push(Item::Instr(if let IfZero(_) = branch { IfNzro(target) } else { IfZero(target) }, note));
        }
        (&[.., Item::Instr(previous, earlier)], Some(&exit @ Item::Instr(instr @ (Ret(_) | Ret2(_)), note)))
            if rule(previous, earlier, instr, note).is_some() =>
        {
            push(output, exit)
        }
        _ => {}
    }
}
