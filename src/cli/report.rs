//! What the commands say on standard error about a run that has ended.

use super::say;
use crate::{Program, Stats, Tier};
#[cfg(jit)]
use crate::{inspect::source_line, text::excerpt};

/// Says why the run was slower than it could have been, if it was.
#[cfg_attr(not(jit), expect(unused_variables, reason = "only a restart has a place in the program"))]
pub fn slowdown(stats: &Stats, program: &Program) {
    if let Some(reason) = &stats.replay {
        say(&format!("note: the run was interpreted, because {reason}\n"));
    }
    #[cfg(jit)]
    if let Some(refusal) = stats.refusal.as_ref().filter(|refusal| stats.native && refusal.is_worth_a_note()) {
        restart(refusal, program);
    }
}

#[cfg(jit)]
fn restart(refusal: &crate::jit::Refusal, program: &Program) {
    let access =
        refusal.stray_access().filter(|_| program.debug.has_source()).and_then(|pc| program.debug.expression(pc));
    let reason = access.map_or_else(|| refusal.to_string(), stray);
    say(&format!("note: the run used slower native code, because {reason}\n"));
    if let Some(pc) = refusal.place() {
        source_line(&program.debug, pc).inspect(|line| say(&format!("  {line}\n")));
        say("  help: `--check` looks for the mistake\n");
    }
}

/// Words the reason for an access with this source, such as `a[j]` or `*p = 0`.
#[cfg(jit)]
fn stray(access: &str) -> String {
    let name = access.split('[').next().filter(|name| name.len() < access.len() && !name.contains(['=', '*', '(']));
    match name {
        Some(name) => format!("`{}` reaches outside the array `{}`", excerpt(access), excerpt(name.trim())),
        None => format!("`{}` reaches outside the variable or array that its address came from", excerpt(access)),
    }
}

/// Returns the lines of `--stats`.
pub fn statistics(stats: &Stats) -> String {
    let mut lines = vec![format!("engine: {}", if stats.native { "jit" } else { "interp" })];
    lines.extend(
        stats.tier.map(|tier| format!("tier: {}", if tier == Tier::Baseline { "baseline" } else { "optimised" })),
    );
    lines.push(format!("compile time: {:.3} ms", stats.compile_time.as_secs_f64() * 1e3));
    lines.push(format!("run time: {:.3} ms", stats.run_time.as_secs_f64() * 1e3));
    lines.extend(stats.restart.iter().map(|reason| format!("restart: {reason}")));
    lines.extend(stats.replay.iter().map(|reason| format!("replay: {reason}")));
    lines.extend(stats.steps.map(|steps| format!("steps: {steps}")));
    let fired: Vec<String> =
        stats.passes.iter().filter(|&&(_, count)| count > 0).map(|(name, count)| format!("{name} {count}")).collect();
    lines.extend((!fired.is_empty()).then(|| format!("passes: {}", fired.join(", "))));
    lines.join("\n") + "\n"
}
