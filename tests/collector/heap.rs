//! The heap of the list machine, with three right collectors and the mistakes that can be seeded into them.
//!
//! A block is a header, with its length and its colour, and then that many words. A free block's first
//! word leads to the next one.

pub type Word = i64;
pub const NIL: Word = 0;

const WHITE: Word = 0;
const BLACK: Word = 1;
const BLUE: Word = 2;
/// The heap starts at this index, so that no reference is nil.
const START: usize = 1;
const FIELDS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strategy {
    Sweep,
    SweepAndJoin,
    TwoSpace,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mistake {
    NeverCollects,
    CollectsOnlyOnce,
    SkipsWordZero,
    SkipsTopWord,
    SkipsWordBelowTop,
    SkipsCallers,
    SkipsHighWords,
    StopsAtNilRoot,
    ScansAboveSp,
    FollowsNil,
    FollowsNegativeIntegers,
    SkipsCar,
    SkipsCdr,
    FollowsOnlyOneField,
    StopsAtNilField,
    IgnoresMarks,
    MarksToLimitedDepth,
    DropsWaitingCells,
    MarksOnlyOlderCells,
    LeavesMarks,
    KeepsSelfReferences,
    SkipsFirstBlock,
    SkipsLastCell,
    LosesOneFreeBlock,
    ListsOrphans,
    AssumesGarbage,
    JoinsWithoutHeader,
    JoinsOneWordTooMany,
    CopiesSharedCellsTwice,
    LeavesRootsUnchanged,
    TakesReferenceForForwarding,
}

pub struct Heap {
    words: Vec<Word>,
    /// The first free block. In a two-space heap, all from there on is free.
    free: usize,
    strategy: Strategy,
    mistake: Option<Mistake>,
    collections: usize,
}

fn header(length: usize, colour: Word) -> Word {
    (length as Word) << 2 | colour
}

fn reference(block: usize) -> Word {
    (block as Word) << 1
}

impl Heap {
    pub fn new(size: usize, strategy: Strategy, mistake: Option<Mistake>) -> Self {
        let mut words = vec![NIL; START + size];
        words[START] = header(size - 1, BLUE);
        Self { words, free: START, strategy, mistake, collections: 0 }
    }

    /// Returns the car of a cell for 0, and its cdr for 1.
    pub fn field(&mut self, cell: Word, index: usize) -> &mut Word {
        assert!(cell != NIL && cell & 1 == 0, "{cell} is no reference");
        &mut self.words[(cell >> 1) as usize + 1 + index]
    }

    /// Returns a new cell. The first `used` words of the `stack` are the roots.
    pub fn allocate(&mut self, stack: &mut [Word], used: usize, bp: usize) -> Option<Word> {
        let cell = self.take().or_else(|| {
            self.collect(stack, used, bp);
            self.take()
        })?;
        self.words[cell] = header(FIELDS, WHITE);
        Some(reference(cell))
    }

    fn has(&self, mistake: Mistake) -> bool {
        self.mistake == Some(mistake)
    }

    fn length(&self, block: usize) -> usize {
        (self.words[block] >> 2) as usize
    }

    fn colour(&self, block: usize) -> Word {
        self.words[block] & 3
    }

    fn paint(&mut self, block: usize, colour: Word) {
        self.words[block] = header(self.length(block), colour);
    }

    /// Cuts a cell off the first free block that is large enough.
    fn take(&mut self) -> Option<usize> {
        if self.strategy == Strategy::TwoSpace {
            let (cell, end) = (self.free, self.free + 1 + FIELDS);
            return (end <= self.words.len()).then(|| self.free = end).map(|()| cell);
        }
        let (mut previous, mut block) = (None, self.free);
        while block != 0 && self.length(block) < FIELDS {
            (previous, block) = (Some(block), self.words[block + 1] as usize);
        }
        if block == 0 {
            return None;
        }
        let (spare, rest, mut next) = (self.length(block) - FIELDS, block + 1 + FIELDS, self.words[block + 1] as usize);
        if spare > 0 {
            self.words[rest] = header(spare - 1, BLUE);
        }
        // A header alone is an orphan, which has no room for a link.
        if spare > 1 {
            (self.words[rest + 1], next) = (next as Word, rest);
        }
        match previous {
            Some(previous) => self.words[previous + 1] = next as Word,
            None => self.free = next,
        }
        Some(block)
    }

    fn collect(&mut self, stack: &mut [Word], used: usize, bp: usize) {
        self.collections += 1;
        let is_root = |&index: &usize| match self.mistake {
            Some(Mistake::SkipsWordZero) => index != 0,
            Some(Mistake::SkipsTopWord) => index != used - 1,
            Some(Mistake::SkipsWordBelowTop) => index != used - 2,
            Some(Mistake::SkipsCallers) => index >= bp,
            Some(Mistake::SkipsHighWords) => index < 512,
            Some(Mistake::StopsAtNilRoot) => !stack[..index].contains(&NIL),
            _ => true,
        };
        let roots: Vec<usize> = (0..used + usize::from(self.has(Mistake::ScansAboveSp))).filter(is_root).collect();
        if self.has(Mistake::NeverCollects) || self.has(Mistake::CollectsOnlyOnce) && self.collections > 1 {
            return;
        } else if self.strategy == Strategy::TwoSpace {
            return self.copy(stack, &roots);
        }
        println!("marking ...");
        roots.into_iter().for_each(|root| self.mark(stack[root]));
        println!("sweeping ...");
        self.sweep();
    }

    /// Returns the block that a word refers to.
    fn block(&self, word: Word) -> Option<usize> {
        let is_integer = if self.has(Mistake::FollowsNegativeIntegers) { word % 2 == 1 } else { word & 1 == 1 };
        assert!(word != NIL || !self.has(Mistake::FollowsNil), "nil is followed");
        (word != NIL && !is_integer).then_some((word >> 1) as usize)
    }

    fn mark(&mut self, root: Word) {
        let mut waiting = vec![(root, 0)];
        while let Some((word, depth)) = waiting.pop() {
            assert!(depth < 100_000, "marking overflows the stack");
            let Some(block) = self.block(word) else { continue };
            if self.colour(block) == BLACK && !self.has(Mistake::IgnoresMarks) {
                continue;
            }
            self.paint(block, BLACK);
            let (car, cdr) = (self.words[block + 1], self.words[block + 2]);
            for (is_car, field) in [(true, car), (false, cdr)] {
                let is_skipped = match self.mistake {
                    Some(Mistake::SkipsCar) => is_car,
                    Some(Mistake::SkipsCdr) => !is_car,
                    Some(Mistake::FollowsOnlyOneField) => !is_car && self.block(car).is_some(),
                    Some(Mistake::StopsAtNilField) => car == NIL,
                    Some(Mistake::MarksToLimitedDepth) => depth > 256,
                    Some(Mistake::DropsWaitingCells) => waiting.len() >= 128 || self.block(field).is_none(),
                    Some(Mistake::MarksOnlyOlderCells) => field > word,
                    _ => false,
                };
                waiting.extend((!is_skipped).then_some((field, depth + 1)));
            }
        }
    }

    fn sweep(&mut self) {
        let mut free: Vec<usize> = Vec::new();
        let (mut block, mut follows_free) = (START, false);
        while block < self.words.len() {
            let (length, colour) = (self.length(block), self.colour(block));
            let is_kept = match self.mistake {
                Some(Mistake::KeepsSelfReferences) => length > 0 && self.words[block + 1] == reference(block),
                Some(Mistake::SkipsFirstBlock) => block == START,
                Some(Mistake::SkipsLastCell) => block + 2 * (1 + FIELDS) > self.words.len(),
                // The book's sweep frees only white blocks, so one that is blue but in no list is lost.
                Some(Mistake::LosesOneFreeBlock) => colour == BLUE,
                _ => false,
            };
            let is_free = colour != BLACK && !is_kept;
            match free.last() {
                _ if colour == BLACK && !self.has(Mistake::LeavesMarks) => self.paint(block, WHITE),
                _ if !is_free => {}
                Some(&last) if follows_free && self.strategy == Strategy::SweepAndJoin => {
                    let joined = self.length(last) + length + usize::from(!self.has(Mistake::JoinsWithoutHeader));
                    self.words[last] = header(joined + usize::from(self.has(Mistake::JoinsOneWordTooMany)), BLUE);
                }
                _ => {
                    self.paint(block, BLUE);
                    free.push(block);
                }
            }
            (block, follows_free) = (block + 1 + length, is_free);
        }
        free.retain(|&block| self.length(block) > 0 || self.has(Mistake::ListsOrphans));
        assert!(!free.is_empty() || !self.has(Mistake::AssumesGarbage), "the end of an empty list is set");
        if self.has(Mistake::LosesOneFreeBlock) && self.collections == 3 {
            free.pop();
        }
        self.free = 0;
        for block in free.into_iter().rev() {
            (self.words[block + 1], self.free) = (self.free as Word, block);
        }
    }

    /// Cheney's algorithm. A cell that has been copied is black, and its car refers to the copy.
    fn copy(&mut self, stack: &mut [Word], roots: &[usize]) {
        let mut to = vec![NIL; START];
        for &root in roots {
            let moved = self.forward(stack[root], &mut to);
            if !self.has(Mistake::LeavesRootsUnchanged) {
                stack[root] = moved;
            }
        }
        let mut scan = START;
        while scan < to.len() {
            for field in scan + 1..=scan + FIELDS {
                to[field] = self.forward(to[field], &mut to);
            }
            scan += 1 + FIELDS;
        }
        self.free = to.len();
        to.resize(self.words.len(), NIL);
        self.words = to;
    }

    fn forward(&mut self, word: Word, to: &mut Vec<Word>) -> Word {
        let Some(block) = self.block(word) else { return word };
        let car = self.words[block + 1];
        if self.colour(block) == BLACK || self.has(Mistake::TakesReferenceForForwarding) && self.block(car).is_some() {
            return car;
        }
        let copy = reference(to.len());
        to.extend(&self.words[block..=block + FIELDS]);
        assert!(to.len() <= self.words.len(), "the other space overflows");
        if !self.has(Mistake::CopiesSharedCellsTwice) {
            self.paint(block, BLACK);
            self.words[block + 1] = copy;
        }
        copy
    }
}
