//! Sets two names for `cfg`.
//!
//! `jit` holds where the feature `jit` is on and the platform can have the JIT. `tools` holds where the
//! command or the playground is built, since only they use the listings, the judge and the page.

use std::env;

fn main() {
    let is = |name: &str, value: &str| env::var(name).is_ok_and(|found| found == value);
    // `corosensei` cannot switch stacks there. Both manifests leave out their crates by the same condition.
    let is_windows_on_arm = is("CARGO_CFG_TARGET_OS", "windows") && is("CARGO_CFG_TARGET_ARCH", "aarch64");
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(jit, tools)");
    if is("CARGO_FEATURE_JIT", "1") && !is_windows_on_arm {
        println!("cargo::rustc-cfg=jit");
    }
    let is_playground = is("CARGO_FEATURE_PLAYGROUND", "1") && is("CARGO_CFG_TARGET_FAMILY", "wasm");
    if is("CARGO_FEATURE_CLI", "1") || is_playground {
        println!("cargo::rustc-cfg=tools");
    }
}
