//! Tells the dialect of numeric code by following its control flow in each reading.
//!
//! Shortcuts fail on ordinary files: a classic program with seven globals starts with 15 and has 24
//! at address 14, just like a 2002 file.

use super::{Dialect, Instr, declared::Instructions};

/// What following the control flow in one dialect found.
pub(super) struct Reading {
    /// Every reachable word is an instruction, and the first instructions find their operands.
    pub fits: bool,
    reaches_stop: bool,
    has_unreserved: bool,
    /// Some path leads outside the words.
    pub leaves_code: bool,
    instructions: usize,
}

pub(super) fn dialect_of(words: &[i32], declared: &Instructions) -> Dialect {
    let score = |dialect: &Dialect| {
        let reading = read(words, *dialect, declared);
        // The entry word of a 2002 file may look like an opcode from 1001.
        let is_plain = usize::from(!reading.has_unreserved);
        if reading.fits { (true, reading.reaches_stop, is_plain) } else { (false, false, reading.instructions) }
    };
    // `max_by_key` takes the last of equals, and the first must win.
    Dialect::ALL.into_iter().rev().max_by_key(score).unwrap_or_default()
}

pub(super) fn read(words: &[i32], dialect: Dialect, declared: &Instructions) -> Reading {
    let mut reading =
        Reading { fits: true, reaches_stop: false, has_unreserved: false, leaves_code: false, instructions: 0 };
    if dialect.has_entry_word() {
        let entry = words.first().copied().unwrap_or(0);
        reading.follow(words, dialect, declared, 1);
        let boots = entry >= 2 && std::mem::take(&mut reading.reaches_stop);
        if boots {
            reading.follow(words, dialect, declared, entry);
        }
        reading.fits &= boots && finds_operands(words, dialect, declared, 1);
    } else {
        reading.follow(words, dialect, declared, 0);
        reading.fits &= finds_operands(words, dialect, declared, 0);
    }
    reading
}

impl Reading {
    /// Tells whether the words make sense as a program of more than one instruction.
    pub fn is_whole_program(&self) -> bool {
        self.fits && !self.leaves_code && self.instructions > 1
    }

    fn follow(&mut self, words: &[i32], dialect: Dialect, declared: &Instructions, start: i32) {
        let mut seen = vec![false; words.len()];
        let mut pending = vec![start as usize];
        while let Some(pc) = pending.pop() {
            if pc >= words.len() {
                self.leaves_code = true;
            } else if !std::mem::replace(&mut seen[pc], true) {
                let instr = dialect.decode(&words[pc..], declared);
                self.fits &= instr.is_valid();
                self.leaves_code |= matches!(instr, Instr::Truncated(_));
                self.reaches_stop |= instr == Instr::Stop;
                self.has_unreserved |= instr.is_unreserved();
                self.instructions += usize::from(instr.is_valid());
                pending.extend(instr.successors(pc as u32).into_iter().flatten().map(|next| next as usize));
            }
        }
    }
}

/// Tells whether the instructions before the first jump or `LDARGS` find their operands.
fn finds_operands(words: &[i32], dialect: Dialect, declared: &Instructions, mut pc: usize) -> bool {
    let mut depth = 0;
    while pc < words.len() {
        let instr = dialect.decode(&words[pc..], declared);
        let (pops, pushes) = instr.stack_effect(0);
        if pops > depth {
            return false;
        }
        if instr == Instr::LdArgs || instr.target().is_some() || !instr.falls_through() {
            break;
        }
        depth += pushes - pops;
        pc += instr.size();
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(words: &[i32], expected: Dialect) {
        assert_eq!(dialect_of(words, &Instructions::default()), expected);
    }

    #[test]
    fn the_lecture_programs() {
        check(&[0, 20000000, 16, 7, 0, 1, 2, 9, 18, 4, 25], Dialect::Classic);
        check(&[0, 20000000, 70, 7, 0, 1, 11, 30, 72, 4, 101], Dialect::Y2026);
        check(&[2, 24, 0, 20000000, 16, 9, 0, 1, 2, 9, 18, 6, 24], Dialect::Y2002);
        check(&[24, 22, 0, 1, 1, 16, 1], Dialect::Classic);
        check(&[2, 24, 22, 0, 1, 1, 16, 2], Dialect::Y2002);
    }

    #[test]
    fn classic_wins_a_tie() {
        check(&[0, 1], Dialect::Classic);
        check(&[77], Dialect::Classic);
    }
}
