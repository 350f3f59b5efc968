//! The module's one export and three imports. `web/playground/machine.js` is their other side.

#![allow(unsafe_code)]

use serde_json::Value;
use std::time::Duration;

#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Channel {
    Events,
    Output,
    Errors,
}

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Stores the request, whose length `serve` was told, at `start`.
    fn receive(start: *mut u8);
    /// Copies `length` bytes from `start`.
    fn send(channel: Channel, start: *const u8, length: usize);
    safe fn milliseconds_since_1970() -> f64;
}

/// Serves a request of `length` bytes.
// SAFETY: the module has no other symbol of this name.
#[unsafe(no_mangle)]
extern "C" fn serve(length: usize) {
    // Without a hook, the page would learn of a panic only that the module has trapped.
    std::panic::set_hook(Box::new(|panic| send_bytes(Channel::Errors, format!("{panic}\n").as_bytes())));
    let mut request = vec![0; length];
    // SAFETY: the page stores the `length` bytes that it has announced, and keeps no pointer.
    unsafe { receive(request.as_mut_ptr()) };
    super::serve(&request);
}

pub fn send_bytes(channel: Channel, bytes: &[u8]) {
    // SAFETY: the page only reads these bytes, and only during the call.
    unsafe { send(channel, bytes.as_ptr(), bytes.len()) }
}

pub fn send_event(event: &Value) {
    send_bytes(Channel::Events, event.to_string().as_bytes());
}

pub fn calendar_time() -> Duration {
    Duration::try_from_secs_f64(milliseconds_since_1970() / 1e3).unwrap_or_default()
}
