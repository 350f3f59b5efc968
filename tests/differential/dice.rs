//! Random choices that proptest can shrink.
//!
//! A generator is ordinary code that rolls [`Dice`]. The rolls come from a script with a section
//! for each function and a line for each statement. Proptest shrinks the script: dropping a section
//! or a line drops a function or a statement, and leaves the rolls of the others as they were. A
//! line also has a number of rolls, after which it gives zeros, so generators list their simplest
//! choice first.

use proptest::{collection::vec, prelude::*};
use std::{ops::RangeInclusive, vec::IntoIter};

#[derive(Clone, Copy, Debug, Default)]
struct Line {
    state: u64,
    rolls: u8,
}

#[derive(Clone, Debug)]
pub struct Dice {
    sections: IntoIter<Vec<Line>>,
    lines: IntoIter<Line>,
    line: Line,
}

impl Dice {
    /// Returns scripts with so many sections, each of up to so many lines.
    pub fn scripts(sections: RangeInclusive<usize>, lines: usize) -> impl Strategy<Value = Self> {
        let line = || (any::<u64>().no_shrink(), any::<u8>()).prop_map(|(state, rolls)| Line { state, rolls });
        (any::<u64>().no_shrink(), vec(vec(line(), 1..=lines), sections)).prop_map(|(state, sections)| Self {
            sections: sections.into_iter(),
            lines: IntoIter::default(),
            line: Line { state, rolls: u8::MAX },
        })
    }

    pub fn sections_left(&self) -> usize {
        self.sections.len()
    }

    /// Moves to the first line of the next section.
    pub fn next_section(&mut self) {
        self.lines = self.sections.next().unwrap_or_default().into_iter();
        self.next_line();
    }

    /// Moves to the next line, and tells whether the section had one.
    pub fn next_line(&mut self) -> bool {
        let next = self.lines.next();
        self.line = next.unwrap_or(self.line);
        next.is_some()
    }

    /// Returns a number below `sides`, from SplitMix64.
    pub fn roll(&mut self, sides: usize) -> usize {
        let Some(rolls) = self.line.rolls.checked_sub(1) else { return 0 };
        self.line = Line { state: self.line.state.wrapping_add(0x9E37_79B9_7F4A_7C15), rolls };
        let mut bits = self.line.state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((bits ^ (bits >> 31)) % sides as u64) as usize
    }

    pub fn between(&mut self, low: i32, high: i32) -> i32 {
        low.wrapping_add(self.roll(high.abs_diff(low) as usize + 1) as i32)
    }

    pub fn one_in(&mut self, sides: usize) -> bool {
        self.roll(sides) == sides - 1
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.roll(choices.len())].clone()
    }

    /// Picks one of the choices, if there is any.
    pub fn find<'a, T: Clone + 'a>(&mut self, choices: impl IntoIterator<Item = &'a T>) -> Option<T> {
        let choices: Vec<&T> = choices.into_iter().collect();
        (!choices.is_empty()).then(|| self.pick(&choices).clone())
    }

    /// Returns a word: mostly a small one, else one at which arithmetic changes its ways, or any.
    pub fn word(&mut self) -> i32 {
        match self.roll(10) {
            0..6 => self.between(0, 9),
            6 => self.between(-9, -1),
            7 => (1i32 << self.roll(32)).wrapping_sub(self.between(0, 1)),
            8 => self.pick(&[-1, i32::MIN, i32::MIN + 1, i32::MAX, i32::MAX - 1]),
            _ => self.between(i32::MIN, i32::MAX),
        }
    }
}
