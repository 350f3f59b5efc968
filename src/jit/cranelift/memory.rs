//! Lowers loads, stores and tags, with their checks.
//!
//! A window is checked by one unsigned comparison. An access without windows tests the tag of its
//! word; large objects are tagged on first use, so a clear tag asks the runtime before it gives up.

use super::lower::{Derived, Extension, Lowering};
use super::symbol::{Data, Symbol};
use crate::jit::ir::Exit;
use crate::jit::ir::{Access, Check, Extent, Region, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use mcjit_runtime::native::Service;

/// An object of up to this many words sets its own tags. A larger one asks the runtime.
const TAGGED_INLINE: i32 = 64;
/// A constant up to this size goes into the displacement of an address.
const LARGEST_DISPLACEMENT: i32 = 1 << 28;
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
    pub fn prepare(&mut self, access: &Access) {
        self.origin(access.bp);
        if access.region.is_anywhere() && access.check != Check::Proven {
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
        if access.check != Check::Proven {
            self.check(access);
        }
        let (origin, lowest) =
            (self.origin(access.bp), access.region.windows().iter().map(|window| window.start).min());
        self.element(origin, access.address, lowest.unwrap_or(0), 2)
    }

    pub fn load(&mut self, access: &Access) -> clif::Value {
        let (address, displacement) = self.place(access);
        self.builder.ins().load(I32, MemFlagsData::trusted(), address, displacement)
    }

    pub fn store(&mut self, access: &Access, value: Value) {
        let ((address, displacement), value) = (self.place(access), self.value(value));
        self.builder.ins().store(MemFlagsData::trusted(), value, address, displacement);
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

    fn is_inside(&mut self, address: Value, window: Extent) -> clif::Value {
        let (term, offset) = self.definitions.split(address);
        let (mut index, len) = (self.value(term), self.constant(window.len()));
        if offset != window.start {
            let shift = self.constant(offset.wrapping_sub(window.start));
            index = self.builder.ins().iadd(index, shift);
        }
        self.builder.ins().icmp(IntCC::UnsignedLessThan, index, len)
    }

    fn check(&mut self, access: &Access) {
        let exit = if access.check == Check::Required { Exit::Address } else { Exit::Speculation };
        let terms = [access.address, access.bp.unwrap_or(Value::Const(0))];
        let Region::Windows(windows) = &access.region else { return self.check_tag(access.address, exit) };
        let (passed, leaving) = (self.builder.create_block(), self.exit(exit, terms));
        for (index, &window) in windows.iter().enumerate() {
            let is_last = index + 1 == windows.len();
            let (is_inside, otherwise) =
                (self.is_inside(access.address, window), if is_last { leaving } else { self.cold_block() });
            self.builder.ins().brif(is_inside, passed, &[], otherwise, &[]);
            self.builder.switch_to_block(if is_last { passed } else { otherwise });
        }
    }

    fn check_tag(&mut self, address: Value, exit: Exit) {
        let terms = [address, Value::Const(0)];
        let in_memory = self.is_inside(address, Extent { start: 0, end: self.words });
        self.guard(in_memory, exit, terms);
        let tags = self.address_of(Data::Tags);
        let (place, displacement) = self.element(tags, address, 0, 0);
        let tag = self.builder.ins().load(I8, MemFlagsData::trusted(), place, displacement);
        let (passed, missed) = (self.builder.create_block(), self.cold_block());
        self.builder.ins().brif(tag, passed, &[], missed, &[]);
        self.builder.switch_to_block(missed);
        let args = [self.constant(exit.encode(self.pc) as i32), self.sum(terms)];
        self.call(Symbol::CheckTagStub, &args);
        self.builder.ins().jump(passed, &[]);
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
