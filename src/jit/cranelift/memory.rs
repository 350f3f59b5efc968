//! Lowers loads, stores and tags, with their checks.
//!
//! A window is checked by one unsigned comparison. An access without windows tests the tag of its
//! word; large objects are tagged on first use, so a clear tag asks the runtime before it gives up.

use super::lower::{Derived, Extension, Lowering};
use super::symbol::{Data, Symbol};
use super::types::native_type;
use crate::jit::ir::Exit;
use crate::jit::ir::{Access, Check, Element, Extent, Mode, Region, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I8X16, I16, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use mcjit_runtime::native::{Reach, Service};

/// An object of up to this many words sets its own tags. A larger one asks the runtime.
const TAGGED_INLINE: i32 = 64;
/// A constant up to this size goes into the displacement of an address.
const LARGEST_DISPLACEMENT: i32 = 1 << 28;
/// A pointer plus a constant up to this size is taken to be no negative number plus the address of a global.
const LARGEST_MEMBER_OFFSET: i32 = 256;
const REMEMBERED_NATURALS: usize = 16;

impl Lowering<'_> {
    pub fn address_of(&mut self, data: Data) -> clif::Value {
        self.derived(Derived::Address(data), |this| {
            let name =
                clif::ExternalName::User(this.builder.func.declare_imported_user_function(Symbol::Data(data).name()));
            let symbol = this.builder.create_global_value(clif::GlobalValueData::Symbol {
                name,
                offset: 0.into(),
                colocated: false,
                tls: false,
            });
            this.builder.ins().symbol_value(I64, symbol)
        })
    }

    fn wide(&mut self, value: Value, extension: Extension) -> clif::Value {
        self.derived(Derived::Wide(value, extension), |this| {
            if extension == Extension::Zero {
                return this.widened(value);
            }
            let value = this.value(value);
            this.builder.ins().sextend(I64, value)
        })
    }

    /// Returns the native address from which an access counts.
    fn origin(&mut self, bp: Option<Value>) -> clif::Value {
        let Some(bp) = bp else { return self.address_of(Data::Memory) };
        self.derived(Derived::Frame(bp), |this| {
            let memory = this.address_of(Data::Memory);
            let (address, displacement) = this.element(memory, bp, 0, 2);
            this.builder.ins().iadd_imm_s(address, i64::from(displacement))
        })
    }

    /// Computes the base addresses that `access` needs, ahead of its loop.
    pub fn prepare_access(&mut self, access: &Access) {
        self.origin(access.bp);
        if access.windows().is_empty() && access.check != Check::Proven {
            self.address_of(Data::Tags);
        }
    }

    /// Returns a native address and a displacement for element `index` of 2^`scale` bytes. The
    /// index is known to be from `lowest` up, and inside the memory.
    fn element(&mut self, base: clif::Value, index: Value, lowest: i32, scale: u8) -> (clif::Value, i32) {
        let (term, offset) = Some(self.definitions.split(index))
            .filter(|(_, offset)| offset.unsigned_abs() < LARGEST_DISPLACEMENT as u32)
            .unwrap_or((index, 0));
        if term == Value::Const(0) {
            return (base, offset << scale);
        }
        // Widening without the sign is free, and right if this access or an earlier one shows that there is none.
        let is_known = self.naturals.iter().any(|&(_, natural)| natural == term);
        if !is_known && offset <= lowest {
            self.naturals.drain(..self.naturals.len().saturating_sub(REMEMBERED_NATURALS));
            self.naturals.push((self.block, term));
        }
        let is_signed = !is_known && offset > lowest;
        let wide = self.wide(term, if is_signed { Extension::Sign } else { Extension::Zero });
        let scaled = if scale == 0 { wide } else { self.builder.ins().ishl_imm_u(wide, i64::from(scale)) };
        (self.builder.ins().iadd(base, scaled), offset << scale)
    }

    /// Checks an access, and returns its native address and a displacement.
    pub fn place(&mut self, access: &Access) -> (clif::Value, i32) {
        let lowest =
            access.region.windows().iter().map(|&window| access.mode.addresses(window).start).min().unwrap_or(0);
        let lowest = if access.check == Check::Proven { lowest } else { lowest.max(self.check(access)) };
        let origin = self.origin(access.bp);
        self.element(origin, access.address, lowest, access.mode.unit.ilog2() as u8)
    }

    pub fn load(&mut self, access: &Access) -> clif::Value {
        let ((address, displacement), flags) = (self.place(access), MemFlagsData::new().with_notrap());
        let ins = self.builder.ins();
        match access.mode.element {
            Element::I8 => ins.sload8(I32, flags, address, displacement),
            Element::U8 => ins.uload8(I32, flags, address, displacement),
            Element::I16 => ins.sload16(I32, flags, address, displacement),
            Element::U16 => ins.uload16(I32, flags, address, displacement),
            whole => ins.load(native_type(whole.ty()), flags, address, displacement),
        }
    }

    pub fn store(&mut self, access: &Access, value: Value) {
        let ((address, displacement), value) = (self.place(access), self.exact(value));
        let (ins, flags) = (self.builder.ins(), MemFlagsData::new().with_notrap());
        match access.mode.element.bytes() {
            1 => ins.istore8(flags, value, address, displacement),
            2 => ins.istore16(flags, value, address, displacement),
            _ => ins.store(flags, value, address, displacement),
        };
    }

    pub fn clear(&mut self, access: &Access) {
        let ((address, displacement), flags) = (self.place(access), MemFlagsData::new().with_notrap());
        let (bytes, mut done) = (4 * access.region.windows()[0].len(), 0);
        let zeros = self.builder.func.dfg.constants.insert(vec![0_u8; 16].into());
        let (vector, word) = (self.builder.ins().vconst(I8X16, zeros), self.constant(0));
        for (zero, size) in [(vector, 16), (word, 4)] {
            while bytes - done >= size {
                self.builder.ins().store(flags, zero, address, displacement + done);
                done += size;
            }
        }
    }

    /// The table stays where it is for as long as the code: see `Native`.
    pub fn lookup(&mut self, index: Value, table: &[i32]) -> clif::Value {
        let (index, last) = (self.value(index), self.constant(table.len() as i32 - 1));
        let (clamped, start) =
            (self.builder.ins().umin(index, last), self.builder.ins().iconst(I64, table.as_ptr() as i64));
        let wide = self.builder.ins().uextend(I64, clamped);
        let offset = self.builder.ins().ishl_imm_u(wide, 2);
        let address = self.builder.ins().iadd(start, offset);
        self.builder.ins().load(I32, MemFlagsData::trusted(), address, 0)
    }

    pub fn is_inside(&mut self, address: Value, window: Extent) -> clif::Value {
        let (term, offset) = self.definitions.split(address);
        let (mut index, len) = (self.value(term), self.constant(window.len()));
        if offset != window.start {
            let shift = self.constant(offset.wrapping_sub(window.start));
            index = self.builder.ins().iadd(index, shift);
        }
        self.builder.ins().icmp(IntCC::UnsignedLessThan, index, len)
    }

    /// Returns a number below which the address cannot be after the check, if its windows do not say more.
    fn check(&mut self, access: &Access) -> i32 {
        let exit = if access.check == Check::Required { Exit::Address } else { Exit::Speculation };
        if access.region.has_tags() {
            return self.check_anywhere(access, exit);
        }
        let (passed, leaving) = (self.builder.create_block(), self.exit_from(access, exit));
        for (index, range) in access.ranges().enumerate() {
            let is_last = index + 1 == access.windows().len();
            let (is_inside, otherwise) =
                (self.is_inside(access.address, range), if is_last { leaving } else { self.cold_block() });
            self.builder.ins().brif(is_inside, passed, &[], otherwise, &[]);
            self.builder.switch_to_block(if is_last { passed } else { otherwise });
        }
        i32::MIN
    }

    fn check_anywhere(&mut self, access: &Access, exit: Exit) -> i32 {
        // The only region of this kind that an access has is that of all frames.
        let frames = access.region.windows().first().map_or(0, |&frames| access.mode.addresses(frames).start);
        let (passed, mut lowest) = (self.builder.create_block(), frames);
        let (term, offset) = self.definitions.split(access.address);
        let at_hand = access.likely.map(|_| self.at_hand.clone());
        if let Some(range) = access.ranges().next() {
            // The tags decide whatever this test does not pass, so it may leave the offset out.
            let is_member = range.start == 0 && (1..LARGEST_MEMBER_OFFSET.min(range.end)).contains(&offset);
            let (is_inside, otherwise) = if is_member {
                lowest = offset;
                (self.is_inside(term, Extent { start: 0, end: range.end - offset }), self.cold_block())
            } else {
                (self.is_inside(access.address, range), self.cold_block())
            };
            self.builder.ins().brif(is_inside, passed, &[], otherwise, &[]);
            self.builder.switch_to_block(otherwise);
        }
        self.check_tags(access, exit, lowest, passed);
        self.at_hand = at_hand.unwrap_or_else(|| std::mem::take(&mut self.at_hand));
        self.builder.switch_to_block(passed);
        lowest
    }

    /// Goes to `passed` if the words of the access live in memory, and its address is at least `lowest`.
    fn check_tags(&mut self, access: &Access, exit: Exit, lowest: i32, passed: clif::Block) {
        let (Mode { unit, element }, address) = (access.mode, access.address);
        let (tags, missed) = (self.address_of(Data::Tags), self.cold_block());
        let (place, displacement) = if access.mode == Mode::WORD && access.likely.is_none() && lowest == 0 {
            let in_memory = self.is_inside(address, Extent { start: 0, end: self.words });
            self.guard(in_memory, exit, [address, Value::Const(0)]);
            self.element(tags, address, 0, 0)
        } else {
            // A rotation moves the bits of a misaligned address to the top, so that one comparison finds that too.
            let (alignment, per_word) = (access.mode.step().min(4 / i32::from(unit)), 4 / i32::from(unit));
            let address = self.sum([address, Value::Const(0)]);
            let index = self.builder.ins().rotr_imm_u(address, i64::from(alignment.ilog2()));
            let least = (lowest as u32).div_ceil(alignment as u32) as i32;
            let count = ((self.words - 1) * (per_word / alignment) - least).max(0);
            let moved = if least == 0 { index } else { self.builder.ins().iadd_imm_s(index, i64::from(-least)) };
            let is_plain = self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, moved, i64::from(count));
            let next = if access.likely.is_some() { self.cold_block() } else { self.builder.create_block() };
            self.builder.ins().brif(is_plain, next, &[], missed, &[]);
            self.builder.switch_to_block(next);
            let shift = (per_word / alignment).ilog2();
            let word = if shift == 0 { index } else { self.builder.ins().ushr_imm_u(index, i64::from(shift)) };
            let word = self.builder.ins().uextend(I64, word);
            (self.builder.ins().iadd(tags, word), 0)
        };
        let flags = MemFlagsData::new().with_notrap();
        let is_tagged = if element.bytes() == 8 {
            let both = self.builder.ins().uload16(I32, flags, place, displacement);
            self.builder.ins().icmp_imm_s(IntCC::Equal, both, 0x0101)
        } else {
            self.builder.ins().load(I8, flags, place, displacement)
        };
        self.builder.ins().brif(is_tagged, passed, &[], missed, &[]);
        self.builder.switch_to_block(missed);
        let reach = Reach { unit, bytes: element.bytes() as u8 };
        let args = [
            self.constant(exit.encode(self.pc) as i32),
            self.sum([address, Value::Const(0)]),
            self.constant(reach.encode()),
            self.constant(lowest),
        ];
        self.call(Symbol::CheckTagStub, &args);
        self.builder.ins().jump(passed, &[]);
    }

    /// Gives up unless the `length` bytes at `pointer` lie in one window of the region.
    pub fn check_buffer(&mut self, pointer: Value, length: Value, region: &Region) {
        if region.is_anywhere() {
            return;
        }
        let (start, length, passed) = (self.widened(pointer), self.widened(length), self.builder.create_block());
        let end = self.builder.ins().iadd(start, length);
        for window in region.windows() {
            let [begins, otherwise] = [(); 2].map(|()| self.builder.create_block());
            let is_above =
                self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, start, 4 * i64::from(window.start));
            self.builder.ins().brif(is_above, begins, &[], otherwise, &[]);
            self.builder.switch_to_block(begins);
            let is_below = self.builder.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, end, 4 * i64::from(window.end));
            self.builder.ins().brif(is_below, passed, &[], otherwise, &[]);
            self.builder.switch_to_block(otherwise);
        }
        let leaving = self.exit(Exit::Speculation, [Value::Const(0); 2]);
        self.builder.ins().brif(length, leaving, &[], passed, &[]);
        self.builder.switch_to_block(passed);
    }

    pub fn tag(&mut self, start: Value, len: i32, is_set: bool) {
        if len > TAGGED_INLINE {
            let args = [self.value(start), self.sum([start, Value::Const(len)])];
            self.call(Symbol::Service(if is_set { Service::Expose } else { Service::Hide }), &args);
            return;
        }
        let tags = self.address_of(Data::Tags);
        let (place, displacement) = self.element(tags, start, 0, 0);
        let mut done = 0;
        for ty in [I64, I32, I16, I8] {
            while len - done >= ty.bytes() as i32 {
                let bytes =
                    self.builder.ins().iconst(ty, i64::from(is_set) * (0x0101_0101_0101_0101 >> (64 - ty.bits())));
                self.builder.ins().store(MemFlagsData::new().with_notrap(), bytes, place, displacement + done);
                done += ty.bytes() as i32;
            }
        }
    }
}
