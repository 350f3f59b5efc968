//! Runs native code on a stack of its own, and provides the functions that it calls.
//!
//! Native code runs as a coroutine. That gives it a stack deep enough for millions of frames, and
//! a way out from any depth: it suspends and is never resumed. It also suspends when the output is
//! due or it calls the host, so that the user's code always runs on the ordinary stack.

#![allow(unsafe_code)]

mod residents;
mod system;

pub use system::{has_room_for, probe_executable_memory};

use crate::bytes::{self, Bulk, Footprint};
use crate::host::{HostError, HostOp};
use crate::{Memory, Output, World, pages::Pages};
use corosensei::{Coroutine, CoroutineResult, Yielder, stack::DefaultStack};
use residents::Residents;
use std::{cell::Cell, io, mem::ManuallyDrop, ptr};

/// Stack bytes for the functions of this module, on top of what native code needs.
const HEADROOM: usize = 256 << 10;
const RESERVE: usize = 8 << 20;

/// Why native code ended.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    /// The cause and the place, in the JIT's own encoding.
    pub exit: u32,
    /// The top word, or the address that was refused.
    pub word: i32,
}

/// The functions that native code calls. They use the C ABI, and all but `Operate` take and give `i32`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Service {
    /// `(value)`: prints it in decimal.
    PrintInt,
    /// `(value)`: prints its low byte.
    PrintChar,
    /// `(start, end)`: these words now live in memory.
    Expose,
    /// `(start, end)`: they no longer do.
    Hide,
    /// `(exit, address, reach, lowest)`: the slow path of a tag check. It returns if the words of that [`Reach`] at the
    /// address live in memory and the address is at least `lowest`, and leaves otherwise.
    CheckTag,
    /// `(exit, k, a, b, c)`: does what `HOST k` does. It leaves if that would fault, or if a word of
    /// the buffer does not live in memory.
    Host,
    /// `(a, b, c, exit, resident)`: does what `OPMEM` does. It leaves if that would fault, if the time is up, or if it
    /// touches a word that does not live in memory. Those below `resident` all do.
    Bulk(Bulk),
    /// Is [`apply_numbered`](crate::operator::apply_numbered).
    Operate,
    /// `(exit, word)`: ends the run.
    Leave,
}

impl Service {
    /// Every service, in the order of declaration.
    pub const ALL: [Self; 13] = [
        Self::PrintInt,
        Self::PrintChar,
        Self::Expose,
        Self::Hide,
        Self::CheckTag,
        Self::Host,
        Self::Bulk(Bulk::Copy),
        Self::Bulk(Bulk::Fill),
        Self::Bulk(Bulk::Compare),
        Self::Bulk(Bulk::Scan),
        Self::Bulk(Bulk::CompareText),
        Self::Operate,
        Self::Leave,
    ];

    /// Returns the place in [`ALL`](Self::ALL).
    pub fn number(self) -> usize {
        Self::ALL.iter().position(|&service| service == self).expect("every service is listed")
    }

    /// Returns the address to call.
    pub fn address(self) -> *const u8 {
        match self {
            Self::PrintInt => print_int as _,
            Self::PrintChar => print_char as _,
            Self::Expose => expose as _,
            Self::Hide => hide as _,
            Self::CheckTag => check_tag as _,
            Self::Host => host as _,
            Self::Bulk(kind) => [bulk::<0>, bulk::<1>, bulk::<2>, bulk::<3>, bulk::<4>][kind as usize] as _,
            Self::Operate => crate::operator::apply_numbered as _,
            Self::Leave => leave as _,
        }
    }
}

/// How an access uses its address.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// How many bytes the address counts in.
    pub unit: u8,
    /// How many bytes are moved.
    pub bytes: u8,
}

impl Reach {
    /// Returns the argument for [`Service::CheckTag`].
    pub fn encode(self) -> i32 {
        i32::from(self.unit) | i32::from(self.bytes) << 8
    }

    fn decode(word: i32) -> Self {
        Self { unit: word as u8, bytes: (word >> 8) as u8 }
    }
}

/// The memory, tags and stack of one native run.
pub struct Runner {
    memory: Memory,
    residents: Residents,
    stack: DefaultStack,
}

impl Runner {
    /// Reserves a memory of `words` words, and a native stack of `stack_bytes` or, if the system does
    /// not grant that, of as much as it does. Returns that size too, which is at least `least`.
    pub fn new(words: usize, mut stack_bytes: usize, least: usize) -> io::Result<(Self, usize)> {
        let (memory, residents) = (Memory::new(words)?, Residents::new(words)?);
        // The stack must not take the last of the address space, since the code has yet to be loaded.
        let _reserve = Pages::zeroed(RESERVE)?;
        // Windows commits a stack as it grows, and ends the process if it cannot. Half of what it has
        // left is kept for the machine's memory.
        stack_bytes = stack_bytes.min(system::committable_bytes() / 2).max(least);
        loop {
            match DefaultStack::new(stack_bytes + HEADROOM) {
                Ok(stack) => return Ok((Self { memory, residents, stack }, stack_bytes)),
                Err(error) if stack_bytes <= least => return Err(error),
                Err(_) => stack_bytes = (stack_bytes / 2).max(least),
            }
        }
    }

    /// Returns the machine's memory.
    pub fn memory(&mut self) -> &mut [i32] {
        self.memory.words()
    }

    /// Returns the address of the tag of word 0. Each word has one byte.
    pub fn tags(&mut self) -> *mut u8 {
        self.residents.tags()
    }

    /// Calls `entry` and serves it until it leaves.
    ///
    /// # Safety
    ///
    /// `entry` must be a C function without parameters that touches nothing but this runner's memory
    /// and tags, fits its stack, calls only [`Service`]s and ends through one of them.
    pub unsafe fn run(mut self, entry: *const u8, world: &mut World<'_>) -> io::Result<Departure> {
        // SAFETY: the caller vouches for the signature.
        let entry: extern "C" fn() = unsafe { std::mem::transmute(entry) };
        let world: *mut World<'static> = ptr::from_mut(world).cast();
        let (residents, memory) = (&raw mut self.residents, ptr::from_mut(self.memory.words()));
        let coroutine = Coroutine::with_stack(self.stack, move |yielder: &Yielder<i32, Request>, _| {
            let running = Running { world, residents, memory, yielder };
            RUNNING.set(&raw const running);
            entry();
        });
        // Dropping a suspended coroutine would unwind through native frames, which have no tables.
        let mut coroutine = ManuallyDrop::new(coroutine);
        let mut answer = 0;
        let result = loop {
            let CoroutineResult::Yield(request) = coroutine.resume(answer) else {
                unreachable!("native code ends through a service")
            };
            // The sink or the host may itself run native code on this thread.
            let running = RUNNING.get();
            // SAFETY: the coroutine is suspended and holds no reference to either.
            let (world, memory) = unsafe { (&mut *world, &mut *memory) };
            let served = match request {
                Request::Leave(departure) => break Ok(departure),
                Request::Flush => world.output.flush_if_due().map(|()| 0),
                Request::Host(call, args) => world.host_call(call, args, memory).map_err(|error| match error {
                    HostError::Io(error) => error,
                    HostError::Fault(_) => unreachable!("the service has checked the call"),
                }),
            };
            match served {
                Ok(word) => answer = word,
                Err(error) => break Err(error),
            }
            RUNNING.set(running);
        };
        // SAFETY: no frame on the coroutine's stack has a destructor.
        unsafe { coroutine.force_reset() };
        drop(ManuallyDrop::into_inner(coroutine));
        result
    }
}

enum Request {
    Flush,
    Host(HostOp, [i32; 3]),
    Leave(Departure),
}

/// What the services need. The pointers are valid while [`Runner::run`] resumes the coroutine.
#[derive(Clone, Copy)]
struct Running {
    world: *mut World<'static>,
    residents: *mut Residents,
    memory: *mut [i32],
    yielder: *const Yielder<i32, Request>,
}

thread_local! {
    static RUNNING: Cell<*const Running> = const { Cell::new(ptr::null()) };
}

fn running() -> Running {
    // SAFETY: only services get here, and only native code under `Runner::run` calls them.
    unsafe { *RUNNING.get() }
}

#[cold]
fn request(request: Request) -> i32 {
    // SAFETY: see `Running`; this code runs on that yielder's coroutine.
    unsafe { &*running().yielder }.suspend(request)
}

fn with_residents<T>(action: impl FnOnce(&mut Residents) -> T) -> T {
    // SAFETY: see `Running`; no other reference exists while a service runs.
    action(unsafe { &mut *running().residents })
}

#[inline]
fn print(push: impl FnOnce(&mut Output<'_>)) {
    // SAFETY: see `Running`; the reference is dead before the coroutine suspends.
    let output = unsafe { &mut (*running().world).output };
    push(output);
    if output.is_due() {
        request(Request::Flush);
    }
}

extern "C" fn print_int(value: i32) {
    print(|output| output.push_int(value));
}

extern "C" fn print_char(value: i32) {
    print(|output| output.push_byte(value as u8));
}

extern "C" fn expose(start: u32, end: u32) {
    with_residents(|residents| residents.expose(start as usize..end as usize));
}

extern "C" fn hide(start: u32, end: u32) {
    with_residents(|residents| residents.hide(start as usize..end as usize));
}

extern "C" fn check_tag(exit: u32, address: i32, reach: i32, lowest: i32) {
    let Reach { unit, bytes } = Reach::decode(reach);
    let first = address as u32 as usize * usize::from(unit);
    let words = bytes::words_holding(&(first..first + usize::from(bytes)));
    if address < lowest || !with_residents(|residents| words.end <= residents.words() && residents.has_all(words)) {
        leave(exit, address);
    }
}

/// Each kind gets a copy of this function, in which the kind is a constant.
extern "C" fn bulk<const KIND: usize>(a: i32, b: i32, c: i32, exit: u32, resident: u32) -> i32 {
    let (running, bulk) = (running(), Bulk::ALL[KIND]);
    // SAFETY: see `Running`; no other reference exists while a service runs.
    let (memory, world) = unsafe { (bytes::of_mut(&mut *running.memory), &*running.world) };
    // A search may have looked at words that live in registers, but then they are in its footprint.
    let Ok(footprint) = bulk.footprint([a, b, c], memory) else { leave(exit, a) };
    let is_plain = footprint.first.end.max(footprint.second.end) <= 4 * resident as usize && !footprint.is_long();
    if !is_plain && (!lives_in_memory(&footprint, resident) || (footprint.is_long() && world.is_past_deadline())) {
        leave(exit, a);
    }
    bulk.perform([a, b, c], footprint, memory)
}

#[inline(never)]
fn lives_in_memory(Footprint { first, second }: &Footprint, resident: u32) -> bool {
    let mut parts = [first, second].into_iter().map(bytes::words_holding);
    with_residents(|residents| parts.all(|words| words.end <= resident as usize || residents.has_all(words)))
}

extern "C" fn host(exit: u32, k: i32, a: i32, b: i32, c: i32) -> i32 {
    let is_allowed = |call: &HostOp| {
        with_residents(|residents| {
            let buffer = call.buffer([a, b, c], residents.words());
            buffer.is_ok_and(|buffer| buffer.is_none_or(|buffer| residents.has_all(buffer.words())))
        })
    };
    let Some(call) = HostOp::from_number(k).filter(is_allowed) else { leave(exit, b) };
    request(Request::Host(call, [a, b, c]))
}

extern "C" fn leave(exit: u32, word: i32) -> ! {
    request(Request::Leave(Departure { exit, word }));
    unreachable!("a run that has left is never resumed");
}
