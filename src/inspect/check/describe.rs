//! Says what a mistake is in the terms of the source: its variables, elements, members and types.

use crate::code::debug::{DebugInfo, TypeId, TypeInfo, TypeKind, Variable};
use crate::code::{Effect, Pc};
use crate::inspect::names::{SEARCHED_VARIABLES, variable_at, word_name};
use crate::inspect::shadow::{Array, Mistake, Object, ObjectKind, Role, Shadow, Touch};
use crate::inspect::values::{float_text, path_to};
use crate::machine::State;
use crate::text::{count, short};
use mcjit_runtime::bytes::Bulk;
use mcjit_runtime::operator::Kind;

pub struct Description {
    pub name: &'static str,
    pub detail: String,
    pub help: Option<String>,
}

pub struct Describer<'a> {
    pub debug: &'a DebugInfo,
    pub shadow: &'a Shadow<'a>,
    pub state: &'a State<'a>,
    /// Where the user's own code stands.
    pub user: Pc,
}

impl Describer<'_> {
    pub fn describe(&self, mistake: Mistake) -> Description {
        let Self { debug, state, user, .. } = *self;
        // The variables that the instruction can name, and where `address` lies among them.
        let scopes = |address: i32| {
            [(debug.origin(state.pc).scope, address.wrapping_sub(state.bp)), (debug.globals, address)].into_iter()
        };
        let mut help = None;
        let (name, detail) = match mistake {
            Mistake::Unset(address) => {
                let name = scopes(address).find_map(|(scope, offset)| word_name(debug, scope, offset));
                let name = name.map_or_else(|| format!("word {address}"), |name| format!("`{name}`"));
                ("uninitialised read", format!("{name} has not been written since it was allocated"))
            }
            Mistake::CopyOfUnset(read, touch) => {
                let part = touch.map_or("the word".to_owned(), |touch| self.part(touch));
                let is_here =
                    touch.is_some() && [user, state.pc].map(|pc| debug.place(pc)).contains(&debug.place(read));
                let rest = match is_here {
                    true => " since it was allocated".to_owned(),
                    false => format!(", and its value is used at {}", debug.place(user)),
                };
                ("uninitialised read", format!("{part} has not been written{rest}"))
            }
            Mistake::Junk(exit) => {
                ("use of a junk result", format!("the function returned no value at {}", debug.place(exit)))
            }
            Mistake::Index(Array { start, len }, index) => {
                let name = scopes(start).find_map(|(scope, offset)| {
                    variable_at(debug, scope, offset)
                        .filter(|found| (found.offset, found.elements()) == (offset, Some(len)))
                });
                let name = name.map_or("an array".to_owned(), |array| format!("the array `{}`", short(&array.name)));
                ("index out of bounds", format!("{index} is outside {name} of {}", count(len as usize, "word")))
            }
            Mistake::Outside(touch) => {
                help = touch.object.and_then(|object| self.help_with_size(object, touch));
                ("index out of bounds", self.outside(touch))
            }
            Mistake::Literal => {
                help = Some("to get a copy that may be changed, declare an array: `char text[] = \"…\";`".to_owned());
                ("store to a string literal", "its characters must not be changed".to_owned())
            }
            Mistake::Freed(at) => ("use after free", self.freed(at)),
            Mistake::FreedTwice("free", at) => ("double free", self.freed(at)),
            Mistake::FreedTwice(_, at) => ("use after free", format!("`realloc` is too late: {}", self.freed(at))),
            Mistake::NoBlock(function, touch) => {
                ("invalid free", format!("`{function}` needs a pointer that `malloc` returned{}", self.target(touch)))
            }
            Mistake::LongOverflow(exact) => {
                ("overflow of a long", format!("{exact} does not fit in the 32 bits that `long` has here"))
            }
            Mistake::Conversion(value, kind) => {
                let target = match kind {
                    Kind::ToUInt => "an `unsigned int`",
                    Kind::ToLong => "a `long long`",
                    Kind::ToULong => "an `unsigned long long`",
                    _ => "an `int`",
                };
                ("conversion out of range", format!("{} does not fit in {target}", float_text(value)))
            }
            Mistake::AboveSp(address) => ("access above sp", format!("word {address} is not allocated")),
            Mistake::Gone(touch) => (
                "access above sp",
                format!("{} no longer exists, since its block or function has ended", self.part(touch)),
            ),
            Mistake::Null(0) => ("access through null", "the pointer is null".to_owned()),
            Mistake::Null(offset) => {
                ("access through null", format!("the pointer is null, plus {offset} bytes for a member or an index"))
            }
            Mistake::Link(role, address) => ("store to a frame's link", format!("word {address} is a {role}")),
        };
        Description { name, detail, help }
    }

    fn freed(&self, at: Option<Pc>) -> String {
        at.map_or("the block was freed, and `malloc` has reused it".to_owned(), |call| {
            format!("the block was freed at {}", self.debug.place(call))
        })
    }

    /// Returns the first of the variables of the user's frame that points to the start of an object.
    fn holder(&self, object: Object) -> Option<&Variable> {
        let bp = self.shadow.user_bp(self.state);
        let points = |variable: &&Variable| {
            let address = bp.wrapping_add(variable.offset);
            self.state.word(address) == Some(object.start as i32)
                && matches!(self.debug.types[variable.ty as usize].kind, TypeKind::Pointer(_))
                && matches!(self.shadow.shade(address.into(), self.state).role, Role::Points(to) if to.kind == object.kind)
        };
        self.debug.variables(self.debug.origin(self.user).scope).take(SEARCHED_VARIABLES).filter(points).last()
    }

    /// Returns the type of an object's elements, if that is known and has a size.
    fn element(&self, object: Object) -> Option<(TypeId, &TypeInfo)> {
        let pointee = |pointer: &Variable| {
            if let TypeKind::Pointer(to) = self.debug.types[pointer.ty as usize].kind { Some(to) } else { None }
        };
        let id = self.shadow.element_type(object).or_else(|| pointee(self.holder(object)?))?;
        Some((id, &self.debug.types[id as usize])).filter(|(_, ty)| ty.bytes > 0)
    }

    fn is_array(&self, object: Object) -> bool {
        match object.kind {
            ObjectKind::Variable(id) => {
                matches!(self.debug.types[self.debug.variables[id as usize].ty as usize].kind, TypeKind::Array(_))
            }
            ObjectKind::Block(_) => self.shadow.is_stacked(object.start),
            ObjectKind::Unnamed => false,
        }
    }

    /// Names an object, as in "the array `a`".
    fn object(&self, object: Object) -> String {
        match object.kind {
            ObjectKind::Unnamed => "an object".to_owned(),
            ObjectKind::Variable(id) => match &self.debug.variables[id as usize] {
                literal if literal.is_literal => "a string literal".to_owned(),
                array if self.is_array(object) => format!("the array `{}`", short(&array.name)),
                variable => format!("the variable `{}`", short(&variable.name)),
            },
            ObjectKind::Block(_) if self.is_array(object) => self
                .holder(object)
                .map_or("a variable-length array".to_owned(), |array| format!("the array `{}`", short(&array.name))),
            ObjectKind::Block(_) => match self.shadow.block(object) {
                Some(block) => format!("the block from {}", self.debug.place(block.allocated_at)),
                None => "a block".to_owned(),
            },
        }
    }

    /// Names what an access touches, as in "`a[2].next`".
    fn part(&self, Touch { object, pointer, bytes, .. }: Touch) -> String {
        let Some(object) = object else { return format!("the memory at byte {pointer}") };
        let (offset, whole) = (object.offset_of(pointer), self.object(object));
        if let ObjectKind::Variable(id) = object.kind {
            let variable = &self.debug.variables[id as usize];
            return format!("`{}{}`", short(&variable.name), path_to(self.debug, variable.ty, offset as u32, bytes));
        }
        let Some((id, element)) = self.element(object) else { return format!("byte {offset} of {whole}") };
        let size = i64::from(element.bytes);
        // What follows the fixed members of a structure may be its flexible array.
        let index = if self.debug.ends_in_flexible_array(id) { 0 } else { offset.div_euclid(size) };
        let path = path_to(self.debug, id, (offset - index * size) as u32, bytes);
        match path.strip_prefix('.') {
            Some(member) if index == 0 && object.bytes < 2 * element.bytes => {
                format!("the member `{member}` of {whole}")
            }
            Some(member) => format!("the member `{member}` of element {index} of {whole}"),
            None if path.is_empty() => format!("element {index} of {whole}"),
            None => format!("element [{index}]{path} of {whole}"),
        }
    }

    /// Returns the offset of the first byte of an access that its object lacks.
    fn first_stray(object: Object, touch: Touch) -> i64 {
        let offset = object.offset_of(touch.pointer);
        if offset < 0 { offset } else { offset.max(object.bytes.into()) }
    }

    fn outside(&self, touch: Touch) -> String {
        let Some(object) = touch.object else { return "the pointer has left its object".to_owned() };
        let (stray, whole, bytes) =
            (Self::first_stray(object, touch), self.object(object), count(object.bytes as usize, "byte"));
        let is_block = matches!(object.kind, ObjectKind::Block(_)) && !self.is_array(object);
        let element = self.element(object).filter(|&(id, _)| !self.debug.ends_in_flexible_array(id));
        let Some((id, element)) = element.filter(|_| is_block || self.is_array(object)) else {
            return format!("byte {stray} is outside {whole}, which has {bytes}");
        };
        let (index, length) = (stray.div_euclid(element.bytes.into()), (object.bytes / element.bytes) as usize);
        let name = short(&element.name);
        if !is_block {
            return format!("{index} is outside {whole} of {}", count(length, "element"));
        }
        match path_to(self.debug, id, stray as u32, 1).strip_prefix('.') {
            Some(member) if index == 0 => {
                format!(
                    "the member `{member}` is outside {whole}, which has {bytes}; a `{name}` takes {}",
                    element.bytes
                )
            }
            _ => {
                format!("element {index} is outside {whole}, which has {bytes}, or room for {length} of type `{name}`")
            }
        }
    }

    /// Guesses why an object is too small.
    fn help_with_size(&self, object: Object, touch: Touch) -> Option<String> {
        let (id, element) = self.element(object)?;
        if matches!(element.kind, TypeKind::Integer { is_character: true, .. }) {
            let is_bulk = matches!(self.state.instr.effect(), Effect::Bulk(Bulk::Scan | Bulk::CompareText));
            let is_string = (is_bulk || self.user != self.state.pc) && Self::first_stray(object, touch) >= 0;
            return is_string.then(|| {
                "a string needs a `char` for each character, and one more for the '\\0' that ends it".to_owned()
            });
        }
        let call = self.debug.origin(self.shadow.block(object).filter(|_| !self.is_array(object))?.allocated_at).span?;
        let text = self.debug.sources[call.file as usize].text.get(call.start as usize..call.end as usize)?;
        let name = short(&element.name);
        if object.bytes < element.bytes && text.contains("sizeof") {
            return Some(format!("the size should be `sizeof({name})`, which is not that of a pointer to it"));
        }
        let is_suspect = !text.contains("sizeof") || !object.bytes.is_multiple_of(element.bytes);
        (is_suspect && !self.debug.ends_in_flexible_array(id))
            .then(|| format!("the size of a block is in bytes; multiply the number of elements by `sizeof({name})`"))
    }

    /// Says where a pointer that is not the start of a block points instead.
    fn target(&self, touch: Touch) -> String {
        let Some(object) = touch.object else { return String::new() };
        let (whole, offset) = (self.object(object), object.offset_of(touch.pointer));
        if !matches!(object.kind, ObjectKind::Block(_)) || self.is_array(object) {
            return format!(", but this one points to {whole}");
        }
        let side = if offset < 0 { "before" } else { "after" };
        format!(", but this one points {} {side} the start of {whole}", count(offset.unsigned_abs() as usize, "byte"))
    }
}
