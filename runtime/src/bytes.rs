//! The memory as C sees it: little-endian bytes, four to a word. A *pointer* is the unsigned number of a byte, and
//! need not be aligned.

use crate::FaultKind;
use std::ops::Range;

const _: () = assert!(cfg!(target_endian = "little"), "the bytes of a word are taken as they lie");

/// Returns the memory's bytes.
pub fn of(memory: &[i32]) -> &[u8] {
    bytemuck::cast_slice(memory)
}

/// Returns the same, for writing.
pub fn of_mut(memory: &mut [i32]) -> &mut [u8] {
    bytemuck::cast_slice_mut(memory)
}

/// Returns the places of `length` bytes at `pointer`, or the fault of touching them in a memory of `size` bytes.
#[inline(always)]
pub fn span(pointer: i32, length: u32, size: usize) -> Result<Range<usize>, FaultKind> {
    let (start, length) = (pointer as u32 as usize, length as usize);
    match size.checked_sub(start) {
        _ if length == 0 => Ok(0..0),
        Some(room) if room >= length => Ok(start..start + length),
        _ => Err(FaultKind::BadAddress(pointer)),
    }
}

/// Returns the words that hold these bytes.
pub fn words_holding(bytes: &Range<usize>) -> Range<usize> {
    if bytes.is_empty() { 0..0 } else { bytes.start / 4..bytes.end.div_ceil(4) }
}

/// What `LDP` and `STP` move. A store does not care about the sign, nor about the bits that do not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[expect(missing_docs, reason = "they are Rust's types of the same names")]
pub enum Width {
    I8,
    U8,
    I16,
    U16,
    I32,
    I64,
}

impl Width {
    /// Every width, in the order of their numbers.
    pub const ALL: [Self; 6] = [Self::I8, Self::U8, Self::I16, Self::U16, Self::I32, Self::I64];
    /// How listings write them.
    pub const NAMES: &[&str] = &["i8", "u8", "i16", "u16", "i32", "i64"];

    /// Returns the width that the operand `k` names.
    #[inline(always)]
    pub fn from_number(k: i32) -> Option<Self> {
        Self::ALL.get(k as usize).copied()
    }

    /// Returns the size in memory.
    #[inline(always)]
    pub const fn bytes(self) -> u32 {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 => 4,
            Self::I64 => 8,
        }
    }

    /// Returns the size on the stack.
    #[inline(always)]
    pub const fn words(self) -> i32 {
        self.bytes().div_ceil(4) as i32
    }

    /// Returns the bits that a load gives. A value of one word has zeros in its upper half.
    #[inline(always)]
    pub fn load(self, memory: &[u8], pointer: i32) -> Option<u64> {
        let rest = memory.get(pointer as u32 as usize..)?;
        let word = match self {
            Self::I8 => i8::from_le_bytes(*rest.first_chunk()?).into(),
            Self::U8 => u8::from_le_bytes(*rest.first_chunk()?).into(),
            Self::I16 => i16::from_le_bytes(*rest.first_chunk()?).into(),
            Self::U16 => u16::from_le_bytes(*rest.first_chunk()?).into(),
            Self::I32 => i32::from_le_bytes(*rest.first_chunk()?),
            Self::I64 => return Some(u64::from_le_bytes(*rest.first_chunk()?)),
        };
        Some((word as u32).into())
    }

    /// Stores the low bytes of `bits`, unless one of them lies outside the memory.
    #[inline(always)]
    pub fn store(self, memory: &mut [u8], pointer: i32, bits: u64) -> Option<()> {
        let rest = memory.get_mut(pointer as u32 as usize..)?;
        match self {
            Self::I8 | Self::U8 => *rest.first_chunk_mut()? = (bits as u8).to_le_bytes(),
            Self::I16 | Self::U16 => *rest.first_chunk_mut()? = (bits as u16).to_le_bytes(),
            Self::I32 => *rest.first_chunk_mut()? = (bits as u32).to_le_bytes(),
            Self::I64 => *rest.first_chunk_mut()? = bits.to_le_bytes(),
        }
        Some(())
    }
}

/// What `OPMEM` does with its three words, of which the last is an unsigned number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bulk {
    /// `(target, source, n)`: is `memmove`.
    Copy,
    /// `(target, byte, n)`: is `memset`.
    Fill,
    /// `(a, b, n)`: is `memcmp`, and gives the difference of the first bytes that differ.
    Compare,
    /// `(start, byte, n)`: gives the number of bytes before the first that equals `byte`, or else n.
    Scan,
    /// `(a, b, n)`: is `strncmp`, with the result of `Compare`.
    CompareText,
}

/// The bytes that an `OPMEM` touches. One that reads until it finds something reads nothing beyond that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Footprint {
    /// Those at the first operand, which `Copy` and `Fill` write, and the others read.
    pub first: Range<usize>,
    /// Those that are read at the second operand, if that is a pointer.
    pub second: Range<usize>,
}

impl Footprint {
    /// Tells whether the work takes as long as thousands of steps, so that a run with a time limit must look at the clock.
    pub fn is_long(&self) -> bool {
        self.first.len() > 1 << 14
    }
}

impl Bulk {
    /// Every operation, in the order of their numbers.
    pub const ALL: [Self; 5] = [Self::Copy, Self::Fill, Self::Compare, Self::Scan, Self::CompareText];
    /// How listings write them.
    pub const NAMES: &[&str] = &["copy", "fill", "compare", "scan", "comparetext"];

    /// Returns the operation that the operand `k` names.
    pub fn from_number(k: i32) -> Option<Self> {
        Self::ALL.get(k as usize).copied()
    }

    /// Tells whether the operation changes the bytes at its first operand.
    pub fn writes(self) -> bool {
        matches!(self, Self::Copy | Self::Fill)
    }

    /// Returns the bytes that the operation touches, or the fault that it ends in without having had an effect.
    #[inline]
    pub fn footprint(self, [a, b, n]: [i32; 3], memory: &[u8]) -> Result<Footprint, FaultKind> {
        let at_most_n = |pointer: i32| {
            let rest = memory.get(pointer as u32 as usize..).unwrap_or(&[]);
            &rest[..rest.len().min(n as u32 as usize)]
        };
        // If a search finds nothing, all n bytes count, and those fault if the memory has ended before them.
        let up_to = |found: Option<usize>| found.map_or(n as u32, |index| index as u32 + 1);
        let length = match self {
            Self::Copy | Self::Fill | Self::Compare => n as u32,
            Self::Scan => up_to(memchr::memchr(b as u8, at_most_n(a))),
            Self::CompareText => up_to(at_most_n(a).iter().zip(at_most_n(b)).position(|(&a, &b)| a != b || a == 0)),
        };
        let second_length = if matches!(self, Self::Fill | Self::Scan) { 0 } else { length };
        Ok(Footprint { first: span(a, length, memory.len())?, second: span(b, second_length, memory.len())? })
    }

    /// Does the operation, whose footprint is known, and returns the word to push.
    #[inline]
    pub fn perform(self, [a, b, n]: [i32; 3], Footprint { first, second }: Footprint, memory: &mut [u8]) -> i32 {
        let difference = |(&a, &b): (&u8, &u8)| i32::from(a) - i32::from(b);
        match self {
            Self::Copy => memory.copy_within(second, first.start),
            Self::Fill => memory[first].fill(b as u8),
            Self::Compare => {
                // Whole pieces are compared many bytes at a time.
                let pieces = memory[first].chunks(64).zip(memory[second].chunks(64));
                let bytes = pieces.filter(|(a, b)| a != b).flat_map(|(a, b)| a.iter().zip(b));
                return bytes.map(difference).find(|&difference| difference != 0).unwrap_or(0);
            }
            Self::Scan => {
                let scanned = &memory[first];
                return if scanned.last() == Some(&(b as u8)) { (scanned.len() - 1) as i32 } else { n };
            }
            Self::CompareText => return memory[first].last().zip(memory[second].last()).map_or(0, difference),
        }
        a
    }
}

#[cfg(test)]
mod tests {
    use super::{Bulk::*, *};

    fn run(bulk: Bulk, args: [i32; 3], memory: &mut [u8]) -> Result<i32, FaultKind> {
        bulk.footprint(args, memory).map(|footprint| bulk.perform(args, footprint, memory))
    }

    #[test]
    fn a_search_faults_only_if_it_leaves_the_memory() {
        let mut memory = *b"ab\0ab\0ac";
        assert_eq!(run(Scan, [0, 0, -1], &mut memory), Ok(2));
        assert_eq!(run(Scan, [6, 0, 2], &mut memory), Ok(2));
        assert_eq!(run(Scan, [6, 0, 3], &mut memory), Err(FaultKind::BadAddress(6)));
        assert_eq!(run(CompareText, [0, 3, -1], &mut memory), Ok(0));
        assert_eq!(run(CompareText, [0, 6, -1], &mut memory), Ok(-1));
        assert_eq!(run(CompareText, [6, 6, 3], &mut memory), Err(FaultKind::BadAddress(6)));
        assert_eq!(run(Compare, [0, 3, 5], &mut memory), Ok(-1));
    }

    #[test]
    fn a_copy_may_overlap_and_one_that_faults_changes_nothing() {
        let mut memory = *b"abcdefgh";
        assert_eq!(run(Copy, [1, 0, 4], &mut memory), Ok(1));
        assert_eq!(run(Fill, [6, 0, 3], &mut memory), Err(FaultKind::BadAddress(6)));
        assert_eq!(run(Copy, [-1, -1, 0], &mut memory), Ok(-1));
        assert_eq!(&memory, b"aabcdfgh");
    }
}
