//! Runs of words, such as objects and windows.

/// The words from `start` up to, but not including, `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Extent {
    pub start: i32,
    pub end: i32,
}

impl Extent {
    pub fn word(at: i32) -> Self {
        Self { start: at, end: at.saturating_add(1) }
    }

    pub fn len(self) -> i32 {
        self.end - self.start
    }

    pub fn contains(self, word: i32) -> bool {
        (self.start..self.end).contains(&word)
    }

    pub fn covers(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    pub fn hull(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn shifted(self, by: i32) -> Self {
        Self { start: self.start.saturating_add(by), end: self.end.saturating_add(by) }
    }

    /// Returns the one of some ordered, disjoint extents that contains `word`.
    pub fn containing(extents: &[Self], word: i32) -> Option<Self> {
        extents
            .get(extents.partition_point(|extent| extent.end <= word))
            .copied()
            .filter(|extent| extent.contains(word))
    }

    /// Tells whether one of some ordered, disjoint extents covers this one.
    pub fn is_within(self, extents: &[Self]) -> bool {
        Self::containing(extents, self.start).is_some_and(|extent| extent.covers(self))
    }

    /// Orders extents and joins those that touch.
    pub fn coalesce(extents: &mut Vec<Self>) {
        extents.sort_unstable();
        extents.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            *kept = if touches { kept.hull(*next) } else { *kept };
            touches
        });
    }
}
