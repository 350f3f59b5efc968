//! Loads and stores, with the words that each is allowed to touch.
//!
//! An access carries its own check, so no pass can move one without the other. And since the check
//! enforces the region, two accesses with disjoint regions surely do not alias.

use super::{Extent, Mode, Value};
use smallvec::{SmallVec, smallvec};

/// The words that an access may touch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Region {
    /// The likeliest window comes first.
    Windows(SmallVec<[Extent; 2]>),
    /// Any word in these windows whose tag is set.
    Tagged(SmallVec<[Extent; 2]>),
    /// Any word whose tag is set.
    Anywhere,
}

impl Region {
    pub fn of(start: i32, end: i32) -> Self {
        Self::Windows(smallvec![Extent { start, end }])
    }

    pub fn is_anywhere(&self) -> bool {
        *self == Self::Anywhere
    }

    /// Tells whether the region is told by tags, so that it may have words of any frame.
    pub fn has_tags(&self) -> bool {
        !matches!(self, Self::Windows(_))
    }

    pub fn windows(&self) -> &[Extent] {
        if let Self::Windows(windows) | Self::Tagged(windows) = self { windows } else { &[] }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.is_anywhere()
            || other.is_anywhere()
            || self.windows().iter().any(|a| other.windows().iter().any(|b| a.overlaps(*b)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// The address is known to lie in the region.
    Proven,
    /// The address is checked where the program makes the access.
    Required,
    /// The access has been moved, so a failure says nothing about how the program ends.
    Speculative,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Access {
    pub address: Value,
    /// With a `bp`, the address and the region count from it, and lie in the running frame.
    pub bp: Option<Value>,
    pub mode: Mode,
    pub region: Region,
    /// For an access that may go anywhere: a window that surely lives in memory, and is tried before the tags.
    pub likely: Option<Extent>,
    pub check: Check,
}

impl Access {
    /// Makes an access to a known place.
    pub fn direct(address: i32, bp: Option<Value>, mode: Mode) -> Self {
        let region = Region::Windows(smallvec![mode.words(address)]);
        Self { address: Value::Const(address), bp, mode, region, likely: None, check: Check::Proven }
    }

    /// Returns the windows in which the access passes its check without a look at the tags.
    pub fn windows(&self) -> &[Extent] {
        if self.region.has_tags() { self.likely.as_slice() } else { self.region.windows() }
    }

    /// Returns, for each of those windows, the addresses that lie in it.
    pub fn ranges(&self) -> impl Iterator<Item = Extent> + Clone {
        self.windows().iter().map(|&window| self.mode.addresses(window))
    }

    /// Tells whether the access is safe wherever in its function it runs.
    pub fn is_direct(&self) -> bool {
        self.address.constant().is_some_and(|address| self.ranges().any(|range| range.contains(address)))
    }

    pub fn may_alias(&self, other: &Self) -> bool {
        // A window without `bp` lies below the frame of a function that has one.
        if self.bp.is_some() == other.bp.is_some() {
            self.region.overlaps(&other.region)
        } else {
            self.region.has_tags() || other.region.has_tags()
        }
    }

    /// Tells whether both touch just the same bytes, and have the same check to pass.
    pub fn same_place(&self, other: &Self) -> bool {
        let extent = |mode: Mode| (mode.unit, mode.element.bytes());
        (self.address, self.bp, extent(self.mode)) == (other.address, other.bp, extent(other.mode))
            && self.region == other.region
    }
}
