//! What the user is told when a run changes its tier, faults natively, or meets a limit of the system.

use crate::Folder;

const STRAY: &str = "int get(int a[], int j) {\n  return a[j];\n}\nvoid main(int n) { int a[3]; print get(a, n); }";

#[test]
fn stats_name_the_tier_and_the_reason_for_a_restart() {
    let folder = Folder::with("leak.out", "0 3 14 22 10 0 1 2 9 18 2 14 22 25");
    folder.run("run leak.out --jit --stats").fails(0, "engine: jit\ntier: baseline\n");
    folder.run("run leak.out --jit --stats").fails(0, "restart: the stack depth is not fixed");
    folder.run("run leak.out --jit").fails(0, "note: the run used slower native code");
    let folder = Folder::with("a.c", STRAY);
    folder.run("run a.c 1 --jit --stats").fails(0, "engine: jit\ntier: optimised\n");
    folder.run("run a.c 1 --jit --baseline --stats").fails(0, "engine: jit\ntier: baseline\n");
    folder.run("run a.c 1 --baseline --interp").fails(2, "--interp");
}

#[test]
fn the_note_names_the_line_and_the_array() {
    let (folder, note) =
        (Folder::with("a.c", STRAY), "`a[j]` reaches outside the array `a`\n  a.c:2: return a[j];\n  help: `--check`");
    folder.run("run a.c -2 --jit").fails(0, note);
    assert_eq!(folder.run("run a.c -2 --jit -w").stderr, "");
}

#[test]
fn every_engine_gives_the_same_calls_under_a_fault() {
    let source = "int down(int n, int m) { if (n) return down(n - 1, m) + 1; return 1 / m; }\n\
                  void main(int m) { int i; for (i = 9000; ; i--) down(i % 3, i + m); }";
    let folder = Folder::with("a.c", source);
    for flags in ["-2", "0 --max-steps 200037", "0 -O"] {
        let expected = folder.run(&format!("run a.c {flags} --interp"));
        expected.fails(3, "  in down(n=");
        for engine in ["--jit", "--baseline", ""] {
            assert_eq!(folder.run(&format!("run a.c {flags} {engine}")).stderr, expected.stderr, "{engine}");
        }
    }
}

#[test]
fn a_step_limit_at_a_call_loses_no_frame() {
    let folder = Folder::with("a.c", "int g; void f() { if (g == 0) f(); g = 1; } void main() { f(); }");
    for steps in 14..=22 {
        let [expected, found] =
            ["--interp", "--jit"].map(|engine| folder.run(&format!("run a.c --max-steps {steps} {engine}")));
        assert_eq!(found.stderr, expected.stderr);
    }
}

#[test]
fn a_runaway_recursion_is_asked_for_its_base_case_first() {
    let folder = Folder::with("a.c", "int f(int n) { return f(n + 1) + 1; }\nvoid main() { f(0); }");
    let help = "help: `f` keeps calling itself; is its base case missing, or never reached?\n  help: if the program needs more memory, raise `--stack`";
    folder.run("run a.c --jit --stack 100000").fails(3, help);
}

#[test]
fn a_time_limit_ends_every_engine() {
    let folder = Folder::with("a.c", "void main() { print 42; while (1) { } }");
    for engine in ["--interp", "--jit", "--baseline", "--check", ""] {
        let done = folder.run(&format!("run a.c --timeout 0.2 {engine}"));
        done.fails(3, "error: time limit at address");
        assert_eq!(done.stdout, "42 ");
    }
    Folder::with("a.out", "0 0 15 1000000 20 1000000 0 4").run("run a.out --timeout 0.1").fails(3, "time limit");
    for seconds in ["0", "nan", "soon"] {
        folder.run(&format!("run a.c --timeout {seconds}")).fails(2, "positive number of seconds");
    }
}

#[test]
fn a_function_too_intricate_to_optimise_goes_to_the_baseline_tier() {
    let arrays = |count| (0..count).map(|n| format!("int a{n}[20]; a{n}[n] = n;")).collect::<String>();
    let loops = |depth| "while (n < 1) {".repeat(depth) + "n++;" + &"}".repeat(depth);
    for (body, tier) in
        [(arrays(200), "optimised"), (arrays(3000), "baseline"), (loops(40), "optimised"), (loops(60), "baseline")]
    {
        let done =
            Folder::with("a.c", format!("void main(int n) {{ {body} print 7; }}")).run("run a.c 0 --jit --stats");
        done.prints("7 ");
        done.fails(0, &format!("tier: {tier}"));
    }
}

/// These limits are Linux's. Its other processors are tested under qemu, where they would bind the emulator.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod restricted {
    use crate::{Folder, binary};
    use std::os::unix::process::CommandExt;
    use std::process::{Command, Output};

    const FIB: &str =
        "int fib(int n) { if (n < 2) return n; return fib(n - 1) + fib(n - 2); }\nvoid main() { print fib(25); }";

    fn under_ulimit(limit: &str, flags: &str) -> Output {
        let (folder, script) =
            (Folder::with("a.c", FIB), format!("ulimit {limit} && exec \"$0\" \"$@\" run a.c {flags}"));
        Command::new("sh").args(["-c", &script]).args(binary::mcjit_words()).current_dir(&folder.0).output().unwrap()
    }

    #[test]
    fn a_grader_s_limits_leave_room_for_native_code() {
        for limit in ["-v 200000", "-s 64"] {
            let done = under_ulimit(limit, "--jit --stats");
            assert!(
                done.stdout == b"75025 " && done.stderr.starts_with(b"engine: jit\ntier: optimised"),
                "{limit}: {done:?}"
            );
        }
    }

    #[test]
    fn any_limit_on_memory_gives_the_result_or_a_clear_error() {
        let mut results = Vec::new();
        for (megabytes, flags) in (40..130).step_by(3).zip(["--jit", "", "--baseline"].into_iter().cycle()) {
            let done = under_ulimit(&format!("-v {megabytes}000"), flags);
            let is_refused = done.status.code() == Some(1) && done.stderr.starts_with(b"error: ");
            let is_right = done.status.success() && done.stdout == b"75025 ";
            assert!(is_refused || is_right, "{megabytes} {flags}: {done:?}");
            results.push(is_right);
        }
        // The limits reach from too little for the machine's memory to enough for each engine.
        assert!(!results[0] && results.ends_with(&[true; 3]), "{results:?}");
    }

    /// Makes `mprotect` fail whenever it is asked for executable memory, as systemd's
    /// `MemoryDenyWriteExecute` does.
    #[allow(unsafe_code)]
    fn deny_executable_memory() -> std::io::Result<()> {
        use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W, seccomp_data, sock_filter};
        use std::mem::offset_of;
        let statement =
            |code: u32, k: u32, skipped_unless: u8| sock_filter { code: code as u16, jt: 0, jf: skipped_unless, k };
        let mut filter = [
            statement(BPF_LD | BPF_W | BPF_ABS, offset_of!(seccomp_data, nr) as u32, 0),
            statement(BPF_JMP | BPF_JEQ, libc::SYS_mprotect as u32, 3),
            statement(BPF_LD | BPF_W | BPF_ABS, (offset_of!(seccomp_data, args) + 2 * size_of::<u64>()) as u32, 0),
            statement(BPF_JMP | BPF_JSET, libc::PROT_EXEC as u32, 1),
            statement(BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EPERM as u32, 0),
            statement(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
        ];
        let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
        // SAFETY: the first request takes only numbers, and the second copies the filter, which is alive.
        let is_denied = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64) == 0
                && libc::prctl(libc::PR_SET_SECCOMP, u64::from(libc::SECCOMP_MODE_FILTER), &raw const program) == 0
        };
        if is_denied { Ok(()) } else { Err(std::io::Error::last_os_error()) }
    }

    #[test]
    #[allow(unsafe_code)]
    fn without_executable_memory_the_run_is_interpreted_with_one_note() {
        let folder = Folder::with("a.c", FIB);
        for flags in ["--jit", "--baseline", "--max-steps 100000000"] {
            let mut command = folder.command(&format!("run a.c {flags}"));
            // SAFETY: between `fork` and `exec`, the function makes two system calls and allocates nothing.
            let done = unsafe { command.pre_exec(deny_executable_memory) }.output().unwrap();
            let stderr = String::from_utf8_lossy(&done.stderr);
            assert!(done.status.success() && done.stdout == b"75025 ", "{done:?}");
            assert!(stderr.starts_with("note: the run was interpreted") && stderr.lines().count() == 1, "{stderr}");
        }
    }
}
