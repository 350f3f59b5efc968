//! Tests the suite's folder `optimiser` with compilers that add one optimisation, right or wrong, to the book's.

use super::tests::{compile, judge};
use super::{SUITE, Verdict};
use crate::code::Instr::{self, *};
use crate::code::symbolic::{Item, Label, assemble};
use crate::code::{Code, Pc};

/// Given the instructions up to the next label, returns how many of them to replace, and by what.
/// It can ask for the instruction at an address.
type Rule<'a> = &'a dyn Fn(&[Instr], &dyn Fn(i32) -> Instr) -> Option<(usize, Vec<Instr>)>;

/// Applies a rule wherever it fits, until it no longer does.
fn optimise(source: &str, rule: Rule<'_>) -> String {
    let mut code = Code::new(compile(source, false).words().to_vec(), None);
    loop {
        let (pcs, instrs): (Vec<Pc>, Vec<Instr>) = code.sequence(0).unzip();
        let is_label = |index: usize| instrs.iter().any(|instr| instr.target() == Some(&(pcs[index] as i32)));
        let (mut items, mut index) = (Vec::<Item>::new(), 0);
        while index < instrs.len() {
            let end = (index + 1..instrs.len()).take(5).find(|&next| is_label(next)).unwrap_or(instrs.len());
            let rewritten = rule(&instrs[index..end], &|pc| code.instrs()[pc as usize]);
            let (replaced, new) = rewritten.unwrap_or((1, vec![instrs[index]]));
            items.extend(pcs[index..index + replaced].iter().map(|&pc| Item::Label(Label(pc))));
            items.extend(new.into_iter().map(|instr| Item::Instr(instr.map_target(|to| Label(to as u32)), ())));
            index += replaced;
        }
        let next = assemble(&items, code.dialect()).unwrap();
        if next.words() == code.words() {
            return code.to_string();
        }
        code = next;
    }
}

fn programs() -> impl Iterator<Item = (&'static str, &'static str)> {
    SUITE.iter().filter_map(|&(path, source)| Some((path.strip_prefix("optimiser/")?, source)))
}

/// Returns the verdict on a compiler for the program whose name starts with `number`.
fn verdict(number: &str, rule: Rule<'_>) -> Verdict {
    let (_, source) = programs().find(|(name, _)| name.starts_with(number)).unwrap();
    judge(source, &optimise(source, rule)).1.verdict
}

#[test]
fn the_books_plain_compiler_fails_each_program() {
    for (name, _) in programs() {
        assert!(matches!(verdict(name, &|_, _| None), Verdict::TooSlow | Verdict::TooDeep), "{name}");
    }
}

type Comparison = fn(i32, i32) -> bool;

#[test]
fn a_comparison_must_be_folded_and_rightly() {
    let relations: [Comparison; 6] =
        [|a, b| a < b, |a, b| a <= b, |a, b| a > b, |a, b| a >= b, |a, b| a == b, |a, b| a != b];
    let schemes: [&[Instr]; 6] = [&[Lt], &[Swap, Lt, Not], &[Swap, Lt], &[Lt, Not], &[Eq], &[Eq, Not]];
    let slips: [Comparison; 4] =
        [|_, _| false, |_, _| true, |a, b| a.wrapping_sub(b) < 0, |a, b| (a as u32) < b as u32];
    for (index, scheme) in schemes.into_iter().enumerate() {
        let folding = |fold: Comparison| {
            verdict(&format!("0{}", index + 1), &|code, _| match *code {
                [Csti(a), Csti(b), ref rest @ ..] if rest.starts_with(scheme) => {
                    Some((2 + scheme.len(), vec![Csti(fold(a, b).into())]))
                }
                _ => None,
            })
        };
        for (other, fold) in relations.into_iter().chain(slips).enumerate() {
            assert_eq!(
                folding(fold),
                if other == index { Verdict::Pass } else { Verdict::WrongOutput },
                "{scheme:?} as {other}"
            );
        }
        // It is enough to fold the comparison within, and leave its `NOT`.
        let within = verdict(&format!("0{}", index + 1), &|code, _| match *code {
            [Csti(a), Csti(b), Lt, ..] => Some((3, vec![Csti((a < b).into())])),
            [Csti(a), Csti(b), Eq, ..] => Some((3, vec![Csti((a == b).into())])),
            [Csti(a), Csti(b), Swap, ..] => Some((3, vec![Csti(b), Csti(a)])),
            _ => None,
        });
        assert_eq!(within, Verdict::Pass, "{scheme:?}");
    }
}

#[test]
fn a_constant_test_must_be_folded_and_rightly() {
    let truths: [fn(i32) -> bool; 6] = [|n| n != 0, |n| n == 0, |n| n == 1, |n| n > 0, |_| true, |_| false];
    for number in ["07", "10"] {
        for (index, is_true) in truths.into_iter().enumerate() {
            let verdict = verdict(number, &|code, _| match *code {
                [Csti(n), IfZero(to), ..] => Some((2, Vec::from_iter((!is_true(n)).then_some(Goto(to))))),
                [Csti(n), IfNzro(to), ..] => Some((2, Vec::from_iter(is_true(n).then_some(Goto(to))))),
                _ => None,
            });
            assert_eq!(verdict == Verdict::Pass, index == 0, "{number}, {index}: {verdict:?}");
        }
    }
}

#[test]
fn each_other_optimisation_is_enough_by_itself() {
    let identities: Rule<'_> =
        &|code, _| matches!(code, [Csti(0), Add | Sub, ..] | [Csti(1), Mul | Div, ..]).then_some((2, vec![]));
    let negations: Rule<'_> = &|code, _| match *code {
        [Not, IfZero(to), ..] => Some((2, vec![IfNzro(to)])),
        [Not, IfNzro(to), ..] => Some((2, vec![IfZero(to)])),
        _ => None,
    };
    let jumps: Rule<'_> = &|code, at| match code[0] {
        Goto(to) if matches!(at(to), Goto(_)) => Some((1, vec![at(to)])),
        _ => None,
    };
    // A branch to a constant that is tested at once knows the outcome.
    let logic: Rule<'_> = &|code, at| {
        let (IfZero(to) | IfNzro(to)) = code[0] else { return None };
        let Csti(value) = at(to) else { return None };
        let known = match (at(to + 2), value) {
            (IfZero(next), 0) | (IfNzro(next), 1) => next,
            (IfZero(_) | IfNzro(_), _) => to + 4,
            _ => return None,
        };
        Some((1, vec![code[0].map_target(|_| known)]))
    };
    let blocks: Rule<'_> = &|code, _| match *code {
        [IncSp(0), ..] => Some((1, vec![])),
        [IncSp(m @ ..0), IncSp(n @ ..0), ..] => Some((2, vec![IncSp(m + n)])),
        _ => None,
    };
    let tail_calls: Rule<'_> = &|code, _| match *code {
        [Call(m, callee), Ret(n), ..] => Some((2, vec![TCall(m, n, callee)])),
        _ => None,
    };
    let last_calls: Rule<'_> = &|code, at| match *code {
        [Goto(to), ..] if matches!(at(to), Ret(_)) => Some((1, vec![at(to)])),
        [IncSp(m), Ret(n), ..] => Some((2, vec![Ret(n - m)])),
        _ => blocks(code, at).or_else(|| tail_calls(code, at)),
    };
    let rules = [identities, negations, jumps, logic, blocks, tail_calls, tail_calls, last_calls];
    for (number, rule) in ["08", "09", "11", "12", "13", "14", "15", "16"].into_iter().zip(rules) {
        assert_eq!(verdict(number, rule), Verdict::Pass, "{number}");
    }
}
