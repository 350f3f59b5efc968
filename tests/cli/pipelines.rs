//! Runs within pipelines and under a grader's limits, where the streams stall, close or never end.

use crate::{ENGINES, Folder};
use std::io::Read;
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::{fs, thread, time::Duration};

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

/// Returns the result of work that a fault of mcjit would keep waiting for ever.
fn unless_stuck<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, result) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    result.recv_timeout(PATIENCE).expect("the run does not hang")
}

/// Waits for the end without closing or reading any of the child's streams.
fn ended(mut child: Child) -> (Option<i32>, Child) {
    let input = child.stdin.take();
    let ended = unless_stuck(move || (child.wait().unwrap().code(), child));
    drop(input);
    ended
}

fn rest(stream: Option<impl Read>) -> String {
    std::io::read_to_string(stream.unwrap()).unwrap()
}

fn program(body: &str) -> Folder {
    Folder::with("a.c", format!("#include <stdio.h>\nint main(void) {{ {body} }}"))
}

#[test]
fn a_time_limit_ends_a_wait_for_input_or_for_a_full_pipe() {
    for body in [r#"printf("n? "); getchar();"#, r#"for (;;) printf("n? ");"#] {
        let folder = program(body);
        for child in ENGINES.map(|engine| folder.command(&format!("run a.c --timeout 1 {engine}")).spawn().unwrap()) {
            let (status, child) = ended(child);
            let errors = rest(child.stderr);
            assert!(status == Some(3) && errors.matches("error: time limit").count() == 1, "{status:?} {errors}");
        }
    }
}

#[test]
fn a_closed_standard_error_ends_the_run() {
    let folder = program(r#"for (;;) fputs("noise\n", stderr);"#);
    for engine in ENGINES {
        let mut child = folder.command(&format!("run a.c {engine}")).spawn().unwrap();
        child.stderr.take().unwrap().read_exact(&mut [0; 6]).unwrap();
        assert_eq!(ended(child).0, Some(0), "{engine}");
    }
}

#[test]
fn flushed_and_unbuffered_output_goes_out_at_once() {
    let bodies = [
        r#"printf("abc"); fflush(stdout);"#,
        r#"printf("abc"); fflush(NULL);"#,
        r#"setbuf(stdout, NULL); printf("abc");"#,
        r#"setvbuf(stdout, NULL, _IONBF, 0); fputs("ab", stdout); putchar('c');"#,
    ];
    for (body, engine) in bodies.into_iter().zip(ENGINES) {
        let folder = program(&format!("{body} for (;;) {{}}"));
        let mut child = folder.command(&format!("run a.c --timeout 130 {engine}")).spawn().unwrap();
        let (mut output, mut printed) = (child.stdout.take().unwrap(), [0; 3]);
        assert_eq!(&unless_stuck(move || output.read_exact(&mut printed).map(|()| printed)).unwrap(), b"abc");
        child.kill().unwrap();
        child.wait().unwrap();
    }
}

#[test]
fn standard_input_seeks_if_it_is_a_file() {
    let folder = program(
        r#"int first = getchar(); printf("%ld ", ftell(stdin)); printf("%d ", fseek(stdin, -1, SEEK_END));
           putchar(getchar()); rewind(stdin); putchar(getchar());"#,
    );
    folder.write("input", "abcd");
    for engine in ENGINES {
        let input = Stdio::from(fs::File::open(folder.path("input")).unwrap());
        let done = folder.command(&format!("run a.c {engine}")).stdin(input).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&done.stdout), "1 0 da", "{engine}");
    }
    folder.pipe("run a.c", "abcd").prints("-1 -1 bc");
}

#[cfg(unix)]
/// Counts its input. Then it divides by 0, or reads outside an array, which optimised code cannot do.
const COUNT: &str = r#"#include <stdio.h>
int share(int n) { return 60 / n; }
int stray(int i) { int a[2] = {1, 2}; volatile int ignored = a[i]; return 0; }
int main(int ending) {
  int bytes = 0;
  while (getchar() != EOF) bytes++;
  printf("%d", bytes);
  return ending == 1 ? share(0) : ending == 2 ? stray(bytes % 7 + 5) : 0;
}"#;

/// Runs `COUNT` on some megabytes, with the limit on a file's size that the shell calls `blocks`.
#[cfg(unix)]
fn count(megabytes: usize, blocks: u32, words: &str) -> (Option<i32>, String) {
    use std::io::Write;
    let (folder, script) =
        (Folder::with("a.c", COUNT), format!("ulimit -f {blocks} && exec \"$0\" \"$@\" run a.c {words}"));
    let mut command = std::process::Command::new("sh");
    command.args(["-c", &script]).args(crate::binary::mcjit_words()).current_dir(&folder.0);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut input, piece) = (child.stdin.take().unwrap(), vec![b'x'; 1 << 20]);
    (0..megabytes).for_each(|_| input.write_all(&piece).unwrap());
    drop(input);
    let (status, child) = ended(child);
    assert_eq!(rest(child.stdout), (megabytes << 20).to_string(), "{words}");
    (status, rest(child.stderr))
}

#[cfg(unix)]
#[test]
fn a_limit_on_the_size_of_files_keeps_no_run_from_restarting() {
    let (status, errors) = count(5, 3000, "2 --jit --stats");
    assert!(status == Some(0) && errors.contains("restart: "), "{status:?} {errors}");
}

#[cfg(unix)]
#[test]
fn a_run_goes_on_when_its_journal_is_lost() {
    assert_eq!(count(65, 100, "0 --jit"), (Some(0), String::new()));
    let (status, errors) = count(65, 100, "2 --jit");
    assert!(status == Some(1) && errors.contains("`--baseline` runs it without restarts"), "{status:?} {errors}");
    let (status, errors) = count(65, 100, "1 --jit --max-steps 100000000000");
    assert!(status == Some(3) && errors.starts_with("error: division by zero"), "{status:?} {errors}");
    let (status, errors) = count(65, 100, "1 --baseline");
    assert!(status == Some(3) && errors.contains("in share(n=0), called at a.c:8\n  in main("), "{status:?} {errors}");
}

#[cfg(unix)]
#[test]
fn output_beyond_the_limit_on_files_is_an_error_and_no_signal() {
    let (folder, script) = (program(r#"for (;;) puts("more");"#), r#"ulimit -f 10 && exec "$0" "$@" run a.c > out"#);
    let mut command = std::process::Command::new("sh");
    let done = command.args(["-c", script]).args(crate::binary::mcjit_words()).current_dir(&folder.0).output().unwrap();
    assert!(done.status.code() == Some(1) && done.stderr.starts_with(b"error: cannot write"), "{done:?}");
}

/// Gives a byte now and then, for ever.
struct Trickle(usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        thread::sleep(Duration::from_millis(100));
        self.0 += 1;
        b"x".as_slice().read(buffer)
    }
}

#[test]
fn the_library_asks_for_no_input_after_its_time_limit() {
    use mcjit::{CompileOptions, Ending, Environment, FaultKind, Program, RunOptions};
    let source = "#include <stdio.h>\nint main(void) { while (getchar() != EOF) {} }";
    let program = Program::compile("a.c", source, &CompileOptions::default()).unwrap();
    let (mut input, mut environment, mut options) = (Trickle(0), Environment::default(), RunOptions::default());
    environment.input = Some(&mut input);
    options.timeout = Some(Duration::from_millis(250));
    let ending = program.run_in(environment, &[], &options, &mut Vec::new()).unwrap().ending;
    assert!(matches!(ending, Ending::Fault(fault) if fault.kind == FaultKind::TimeLimit), "{ending:?}");
    assert!(input.0 <= 3, "{} reads", input.0);
}
