//! Interval arithmetic on words, the domain of the value-range analysis.
//!
//! Every result of an operation lies in the interval that [`Interval::apply`] gives for it. Bounds
//! have 64 bits, so that a result that may wrap is seen to.

use crate::jit::ir::BinOp;

/// The values from `low` to `high`, both included. It is empty if `low` is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

const MIN: i64 = i32::MIN as i64;
const MAX: i64 = i32::MAX as i64;

impl Interval {
    pub const ALL: Self = Self { low: MIN, high: MAX };
    pub const EMPTY: Self = Self { low: MAX, high: MIN };
    pub const NATURAL: Self = Self { low: 0, high: MAX };

    /// A result that may have wrapped can be anything.
    pub fn new(low: i64, high: i64) -> Self {
        if MIN <= low && high <= MAX { Self { low, high } } else { Self::ALL }
    }

    pub fn just(value: i32) -> Self {
        Self { low: value.into(), high: value.into() }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Tells whether no value is negative.
    pub fn is_natural(self) -> bool {
        self.low >= 0
    }

    pub fn has(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn only(self) -> Option<i32> {
        (self.low == self.high).then_some(self.low as i32)
    }

    pub fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meet(self, other: Self) -> Self {
        Some(Self { low: self.low.max(other.low), high: self.high.min(other.high) })
            .filter(|met| !met.is_empty())
            .unwrap_or(Self::EMPTY)
    }

    pub fn apply(op: BinOp, a: Self, b: Self) -> Self {
        use BinOp::*;
        let corners = |f: fn(i64, i64) -> i64| {
            let all = [f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)];
            Self::new(all.into_iter().fold(i64::MAX, i64::min), all.into_iter().fold(i64::MIN, i64::max))
        };
        let both_natural = a.is_natural() && b.is_natural();
        let is_count = b.is_natural() && b.high < 32;
        match op {
            _ if a.is_empty() || b.is_empty() => Self::EMPTY,
            Add => Self::new(a.low + b.low, a.high + b.high),
            Sub => Self::new(a.low - b.high, a.high - b.low),
            Min => corners(i64::min),
            Max => corners(i64::max),
            Mul => corners(|a, b| a * b),
            Div if !b.has(0) => corners(|a, b| a / b),
            Div | UDiv if both_natural => Self::new(a.low / b.high.max(1), a.high / b.low.max(1)),
            Rem => {
                let largest = (b.low.abs().max(b.high.abs()) - 1).max(0);
                Self::new(a.low.clamp(-largest, 0), a.high.clamp(0, largest))
            }
            URem if b.is_natural() => Self::new(0, (b.high - 1).max(0)),
            And if a.is_natural() || b.is_natural() => {
                Self::new(0, [a, b].iter().filter(|side| side.is_natural()).fold(MAX, |high, side| high.min(side.high)))
            }
            Or | Xor if both_natural => Self::new(0, (a.high.max(b.high) as u64 + 1).next_power_of_two() as i64 - 1),
            Shr if is_count => corners(|a, b| a >> b),
            UShr if is_count && a.is_natural() => corners(|a, b| a >> b),
            UShr if is_count => Self::new(0, i64::from(u32::MAX) >> b.low),
            Extend => {
                let range = Self::new(-1 << (b.low - 1), (1 << (b.low - 1)) - 1);
                if a.meet(range) == a { a } else { range }
            }
            _ if let Some(opposite) = op.negated() => {
                let can = |op| !Self::assuming(op, a, b).0.is_empty();
                Self::new((!can(opposite)).into(), can(op).into())
            }
            _ => Self::ALL,
        }
    }

    /// Returns what is left of both operands where the comparison `op` holds.
    pub fn assuming(op: BinOp, a: Self, b: Self) -> (Self, Self) {
        let (up_to, from) = (|high| Self { low: MIN, high }, |low| Self { low, high: MAX });
        let except = |range: Self, other: Self| match other.only().map(i64::from) {
            Some(value) if value == range.low => range.meet(from(value + 1)),
            Some(value) if value == range.high => range.meet(up_to(value - 1)),
            _ => range,
        };
        let (a, b) = match op {
            BinOp::Eq => (a.meet(b), a.meet(b)),
            BinOp::Ne => (except(a, b), except(b, a)),
            BinOp::Lt => (a.meet(up_to(b.high - 1)), b.meet(from(a.low + 1))),
            BinOp::Ge => (a.meet(from(b.low)), b.meet(up_to(a.high))),
            BinOp::ULt if b.is_natural() => Self::assuming(BinOp::Lt, a.meet(Self::NATURAL), b),
            BinOp::UGe if a.is_natural() => Self::assuming(BinOp::Ge, a, b.meet(Self::NATURAL)),
            _ => (a, b),
        };
        if a.is_empty() || b.is_empty() { (Self::EMPTY, Self::EMPTY) } else { (a, b) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use BinOp::*;

    #[test]
    fn every_result_lies_in_its_interval() {
        let points = [i32::MIN, i32::MIN + 1, -300, -2, -1, 0, 1, 2, 7, 31, 32, 300, i32::MAX - 1, i32::MAX];
        let ranges: Vec<&[i32]> = (0..points.len())
            .flat_map(|low| (low..points.len()).step_by(2).map(move |high| (low, high)))
            .map(|(low, high)| &points[low..=high])
            .collect();
        let interval = |range: &[i32]| Interval::just(range[0]).join(Interval::just(range[range.len() - 1]));
        for op in
            [Add, Sub, Mul, Div, Rem, UDiv, URem, And, Or, Xor, Shl, Shr, UShr, Min, Max, Eq, Ne, Lt, Ge, ULt, UGe]
        {
            for (xs, ys) in ranges.iter().flat_map(|xs| ranges.iter().map(move |ys| (xs, ys))) {
                let (a, b) = (interval(xs), interval(ys));
                let (result, (left, right)) = (Interval::apply(op, a, b), Interval::assuming(op, a, b));
                for (x, y, value) in
                    xs.iter().flat_map(|&x| ys.iter().filter_map(move |&y| Some((x, y, op.apply(x, y)?))))
                {
                    assert!(result.has(value.into()), "{op:?} {x} {y} in {a:?} {b:?}");
                    assert!(
                        !op.compares() || value == 0 || (left.has(x.into()) && right.has(y.into())),
                        "{op:?} {x} {y}"
                    );
                }
            }
        }
    }
}
