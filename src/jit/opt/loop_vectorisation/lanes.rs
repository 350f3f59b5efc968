//! Emits the arithmetic of a group, in lanes that are as narrow as the result allows.
//!
//! C computes in words even where it loads and stores bytes. But the low bytes of a sum depend only on the low bytes
//! of its terms, so whoever wants only those gets a sum of narrow lanes. The sum in words is emitted too, and goes as
//! dead code if nothing wants it.

use super::plan::Shape;
use super::widen::{Vectors, Widener};
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{BinOp, Element, LANES, Op, Type, TypedOp, VECTOR_BYTES, VectorOp};
use mcjit_runtime::operator::Kind;

/// Returns the signed integer of so many bytes.
fn integer(size: i32) -> Element {
    [Element::I8, Element::I16, Element::I32, Element::I64][size.ilog2() as usize]
}

impl Widener<'_> {
    /// Returns how many vectors a group needs for lanes of `size` bytes.
    pub fn count(&self, size: i32) -> usize {
        (self.width * size / VECTOR_BYTES) as usize
    }

    fn lane_size(&self, vectors: &[Value]) -> i32 {
        vectors.len() as i32 * VECTOR_BYTES / self.width
    }

    pub fn size_of(&self, value: Value) -> i32 {
        4 * self.function.regs.type_of(value).words()
    }

    pub fn vector(&mut self, op: VectorOp) -> Value {
        self.emit(Op::Vector(op))
    }

    pub fn each(&mut self, vectors: &[Value], op: impl Fn(Value) -> VectorOp) -> Vectors {
        vectors.iter().map(|&vector| self.vector(op(vector))).collect()
    }

    fn pairwise(&mut self, a: &[Value], b: &[Value], op: impl Fn(Value, Value) -> VectorOp) -> Vectors {
        a.iter().zip(b).map(|(&a, &b)| self.vector(op(a, b))).collect()
    }

    pub fn lanewise(&mut self, op: BinOp, a: &[Value], b: &[Value]) -> Vectors {
        self.pairwise(a, b, |a, b| VectorOp::Binary(op, a, b))
    }

    pub fn combine(&mut self, op: BinOp, vectors: Vectors) -> Value {
        vectors.into_iter().reduce(|a, b| self.vector(VectorOp::Binary(op, a, b))).expect("a group has a vector")
    }

    pub fn splat(&mut self, word: Value) -> Vectors {
        vec![self.vector(VectorOp::Series(word, 0)); self.count(4)]
    }

    fn widened(&mut self, element: Element, vectors: &[Value]) -> Vectors {
        let halves = vectors.iter().flat_map(|&vector| [(false, vector), (true, vector)]);
        halves.map(|(is_upper, vector)| self.vector(VectorOp::Widen(element, is_upper, vector))).collect()
    }

    fn narrowed(&mut self, vectors: &[Value]) -> Vectors {
        let element = integer(self.lane_size(vectors) / 2);
        vectors.chunks(2).map(|pair| self.vector(VectorOp::Narrow(element, pair[0], pair[1]))).collect()
    }

    /// Returns the same mask in `count` vectors.
    pub fn fitted(&mut self, mask: &[Value], count: usize) -> Vectors {
        let nearer = match mask.len().cmp(&count) {
            std::cmp::Ordering::Equal => return mask.to_vec(),
            std::cmp::Ordering::Less => self.widened(integer(self.lane_size(mask)), mask),
            std::cmp::Ordering::Greater => self.narrowed(mask),
        };
        self.fitted(&nearer, count)
    }

    pub fn on_masks(&mut self, op: BinOp, a: &[Value], b: &[Value]) -> Vectors {
        let [a, b] = [a, b].map(|mask| self.fitted(mask, a.len().min(b.len())));
        self.lanewise(op, &a, &b)
    }

    fn inverted(&mut self, mask: &[Value]) -> Vectors {
        let ones = self.vector(VectorOp::Series(Const(-1), 0));
        self.each(mask, |vector| VectorOp::Binary(BinOp::Xor, vector, ones))
    }

    pub fn blend(&mut self, mask: &[Value], yes: &[Value], no: &[Value]) -> Vectors {
        let mask = self.fitted(mask, yes.len());
        (0..yes.len()).map(|index| self.vector(VectorOp::Select(mask[index], yes[index], no[index]))).collect()
    }

    /// Returns a vector that is not 0 if a lane is a NaN. Infinities of both signs may also make it so.
    pub fn any_nan(&mut self, element: Element, floats: &[Value]) -> Value {
        let add = |a, b| self.vector(VectorOp::Typed(element, Kind::Add, a, b));
        let sum = floats.iter().copied().reduce(add).expect("a group has a vector");
        let is_number = self.vector(VectorOp::Typed(element, Kind::Eq, sum, sum));
        self.inverted(&[is_number])[0]
    }

    /// Returns the whole of a value in all lanes.
    pub fn vectors(&mut self, value: Value) -> Vectors {
        self.low_bytes(value, self.size_of(value))
    }

    /// Returns the low `size` bytes of a value in all lanes.
    pub fn low_bytes(&mut self, value: Value, size: i32) -> Vectors {
        if let Some(vectors) = self.vectors.get(&(value, size)) {
            return vectors.clone();
        }
        let (ty, loaded) = (self.function.regs.type_of(value), self.loaded.get(&value).copied());
        let vectors = match (self.plan.shape(value), loaded) {
            (Shape::Linear(0), _) if ty != Type::I32 || size < 4 => {
                let (element, scalar) = (if size < 4 { integer(size) } else { Element::whole(ty) }, self.word(value));
                vec![self.vector(VectorOp::Splat(element, scalar)); self.count(size)]
            }
            (Shape::Linear(stride), _) if size == 4 => self.series(value, stride),
            (_, Some(element)) if element.bytes() < size => {
                let halves = self.low_bytes(value, size / 2);
                // A byte has been extended rightly to 16 bits, of which the sign then decides.
                self.widened(if element.bytes() == size / 2 { element } else { Element::I16 }, &halves)
            }
            // A comparison has only its mask so far, in which true is -1.
            _ if let Some(truth) = self.truths.get(&value).cloned() => {
                let (mask, one) = (self.fitted(&truth, self.count(size)), self.low_bytes(Const(1), size));
                self.lanewise(BinOp::And, &mask, &one)
            }
            _ => self.in_narrow_lanes(value, size).unwrap_or_else(|| {
                let wider = self.low_bytes(value, 2 * size);
                self.narrowed(&wider)
            }),
        };
        self.vectors.insert((value, size), vectors.clone());
        vectors
    }

    fn series(&mut self, value: Value, stride: i32) -> Vectors {
        let word = self.word(value);
        let (first, count) = (self.vector(VectorOp::Series(word, stride)), self.count(4));
        if stride == 0 {
            return vec![first; count];
        }
        let later = |index: i32| {
            let advance = self.vector(VectorOp::Series(Const(stride.wrapping_mul(index * LANES)), 0));
            self.vector(VectorOp::Binary(BinOp::Add, first, advance))
        };
        [first].into_iter().chain((1..count as i32).map(later)).collect()
    }

    /// Computes the low bytes of a value from those of its operands, if they depend on no others.
    fn in_narrow_lanes(&mut self, value: Value, size: i32) -> Option<Vectors> {
        let (op, a, b) = self.plan.inductions.varying(value)?;
        let kind = match (op, b) {
            (BinOp::Extend, Const(bits)) if bits >= 8 * size => return Some(self.low_bytes(a, size)),
            (BinOp::And, Const(mask)) if mask.trailing_ones() as i32 >= 8 * size => {
                return Some(self.low_bytes(a, size));
            }
            (BinOp::Add, _) => Kind::Add,
            (BinOp::Sub, _) => Kind::Sub,
            (BinOp::Mul, _) => Kind::Mul,
            (BinOp::And, _) => Kind::And,
            (BinOp::Or, _) => Kind::Or,
            (BinOp::Xor, _) => Kind::Xor,
            _ => return None,
        };
        let element = Some(integer(size)).filter(|&element| VectorOp::exists(element, kind))?;
        let (a, b) = (self.low_bytes(a, size), self.low_bytes(b, size));
        Some(self.pairwise(&a, &b, |a, b| VectorOp::Typed(element, kind, a, b)))
    }

    /// Returns the narrowest element that surely holds both of two words.
    pub fn common_element(&self, a: Value, b: Value) -> Element {
        let holds = |element: Element, value: Value| {
            let Some((op, constant)) = element.narrowing() else { return false };
            let is_narrowed =
                self.plan.inductions.varying(value).is_some_and(|(by, _, to)| (by, to) == (op, Const(constant)));
            let fits = value.constant().is_some_and(|word| op.apply(word, constant) == Some(word));
            is_narrowed || fits || self.loaded.get(&value) == Some(&element)
        };
        let narrow = [Element::I8, Element::U8, Element::I16, Element::U16].into_iter();
        let mut filling = narrow.filter(|element| self.count(element.bytes()) > 0);
        filling.find(|&element| holds(element, a) && holds(element, b)).unwrap_or(Element::I32)
    }

    fn compare(&mut self, op: BinOp, a: Value, b: Value) -> Vectors {
        let (element, kind) = match (self.common_element(a, b), op) {
            (element, BinOp::Eq | BinOp::Ne) if element.is_narrow() => (element, Kind::Eq),
            (element, BinOp::Lt) if element.is_narrow() => (element, Kind::Lt),
            (element, BinOp::Ge) if element.is_narrow() => (element, Kind::Ge),
            _ => {
                let (a, b) = (self.vectors(a), self.vectors(b));
                return self.lanewise(op, &a, &b);
            }
        };
        let [a, b] = [a, b].map(|side| self.low_bytes(side, element.bytes()));
        let mask = self.pairwise(&a, &b, |a, b| VectorOp::Typed(element, kind, a, b));
        if op == BinOp::Ne { self.inverted(&mask) } else { mask }
    }

    /// Returns the mask of the lanes in which `test` compares so with 0.
    pub fn lanes_where(&mut self, test: Value, op: BinOp) -> Vectors {
        let opposite = self.plan.inductions.varying(test).and_then(|(op, a, b)| Some((op.negated()?, a, b)));
        match (self.truths.get(&test).cloned(), op, opposite) {
            (Some(truth), BinOp::Ne, _) => truth,
            (_, BinOp::Eq, Some((op, a, b))) => self.compare(op, a, b),
            (Some(truth), ..) => self.inverted(&truth),
            (None, ..) => self.compare(op, test, Const(0)),
        }
    }

    /// Emits an operation that is no access, and whose result differs between the lanes.
    pub fn compute(&mut self, dest: Value, operation: &Op) {
        use BinOp::*;
        let (vectors, is_mask) = match *operation {
            Op::Copy(value) | Op::Typed(TypedOp::Bitcast(_), value, _) => (self.vectors(value), false),
            Op::Binary(op @ (Shl | Shr | UShr | Div | Rem | UDiv | URem | Extend), a, b)
            | Op::Binary(op @ Mul, a, b @ Const(_)) => {
                let (a, b) = (self.vectors(a), self.word(b));
                (self.each(&a, |vector| VectorOp::ByWord(op, vector, b)), false)
            }
            Op::Binary(op, a, b) if op.compares() => (self.compare(op, a, b), true),
            Op::Binary(op, a, b) => {
                let (a, b) = (self.vectors(a), self.vectors(b));
                (self.lanewise(op, &a, &b), false)
            }
            Op::Typed(op @ TypedOp::Apply(operator), a, b) => {
                let (element, b) = (Element::whole(operator.ty.into()), if op.types().1.is_some() { b } else { a });
                let (a, b) = (self.vectors(a), self.vectors(b));
                (self.pairwise(&a, &b, |a, b| VectorOp::Typed(element, operator.kind, a, b)), op.compares())
            }
            Op::Select(test, yes, no) => {
                let (mask, yes, no) = (self.lanes_where(test, Ne), self.vectors(yes), self.vectors(no));
                (self.blend(&mask, &yes, &no), false)
            }
            _ => unreachable!("the plan allows no other operation"),
        };
        if is_mask {
            self.truths.insert(dest, vectors);
        } else {
            self.vectors.insert((dest, self.size_of(dest)), vectors);
        }
    }
}
