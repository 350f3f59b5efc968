//! Compiles the functions of a large program on several threads.
//!
//! The threads take functions from one queue, the largest first, so that they finish together. The
//! result does not depend on how many threads there are, or on which takes what.

use super::Refusal;
use super::containment::contain;
use super::ir::{FuncId, Function, Program};
use cranelift_entity::PrimaryMap;
use std::sync::Mutex;
use std::thread;

/// From this many operations on, another thread pays for its start.
const PARALLEL_SIZE: usize = 400;

/// Tells whether another thread can compile. The C library reserves an arena for each, which under a
/// limit on the address space could take what the run itself needs.
pub fn has_room_for_thread() -> bool {
    mcjit_runtime::native::has_room_for(256 << 20)
}

/// Calls `work` on each function. Each thread has one `Scratch`, which it uses for all its calls.
pub fn map_functions<T: Send, Scratch: Default>(
    program: &mut Program,
    work: impl Fn(FuncId, &mut Function, &mut Scratch) -> Result<T, Refusal> + Sync,
) -> Result<PrimaryMap<FuncId, T>, Refusal> {
    let mut queue: Vec<_> = program.functions.iter_mut().collect();
    queue.sort_by_cached_key(|(_, function)| function.size());
    // The largest function keeps one thread busy; more pay only if there is enough besides.
    let is_large = queue.iter().rev().skip(1).map(|(_, function)| function.size()).sum::<usize>() >= PARALLEL_SIZE;
    let threads = if is_large { thread::available_parallelism().map_or(1, usize::from).min(queue.len()) } else { 1 };
    let queue = Mutex::new(queue);
    let drain = || {
        let mut scratch = Scratch::default();
        let jobs = std::iter::from_fn(|| queue.lock().ok()?.pop());
        jobs.map(|(id, function)| Ok((id, contain(|| work(id, function, &mut scratch))?)))
            .collect::<Result<Vec<_>, _>>()
    };
    let parts: Result<Vec<_>, Refusal> = thread::scope(|scope| {
        // A thread that cannot be started leaves its share to the others.
        let others: Vec<_> = (1..threads)
            .take_while(|_| has_room_for_thread())
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, drain).ok())
            .collect();
        let joined =
            others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        [drain()].into_iter().chain(joined).collect()
    });
    let mut results: Vec<_> = parts?.into_iter().flatten().collect();
    results.sort_by_key(|&(id, _)| id);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
