//! Looking inside the JIT: `--emit ir`, `--emit passes`, `--function` and `--disable-pass`.

use crate::Folder;

/// `square` is inlined, and the loop's index is known to stay in the array.
const SOURCE: &str = "int square(int x) { return x * x; }
void main(int n) {
  int i; int a[40];
  for (i = 0; i < 20; i = i + 1) a[2 * i] = square(i + n);
  print a[14];
}
";

/// Returns a folder with the source in `a.c` and its code in `a.out`.
fn folder() -> Folder {
    let folder = Folder::with("a.c", SOURCE);
    folder.run("compile a.c").prints("");
    folder
}

#[track_caller]
fn output(folder: &Folder, words: &str) -> String {
    let done = folder.run(words);
    assert_eq!((done.status, done.stderr.as_str()), (0, ""), "{words}");
    done.stdout
}

/// Returns the word after `prefix` on each line that starts with it.
fn words_after<'a>(prefix: &str, text: &'a str) -> Vec<&'a str> {
    text.lines().filter_map(|line| line.strip_prefix(prefix)?.split(' ').next()).collect()
}

/// Returns the lines of the blocks, without their comments.
fn bodies(ir: &str) -> Vec<&str> {
    let lines = ir.lines().filter(|line| !line.starts_with("function"));
    lines.filter_map(|line| line.split(';').next()).map(str::trim_end).collect()
}

#[test]
fn the_ir_of_source_has_its_names_and_lines() {
    let ir = output(&folder(), "compile a.c --emit ir");
    assert_eq!(words_after("function ", &ir), ["top-level", "main"]);
    assert!(ir.lines().any(|line| line.contains(" = mul ") && line.ends_with("; a.c:1: x * x")), "{ir}");
    assert!(ir.contains(" proven ") && !ir.contains(" checked ") && !ir.contains("spill"), "{ir}");
}

#[test]
fn code_has_the_ir_of_its_source_with_addresses_for_names() {
    let folder = folder();
    let (of_source, of_code) = (output(&folder, "compile a.c --emit ir"), output(&folder, "compile a.out --emit ir"));
    let ["top-level", main] = words_after("function ", &of_code)[..] else { panic!("{of_code}") };
    assert!(main.starts_with('F') && !of_code.contains(';'), "{of_code}");
    let only = |file, name| output(&folder, &format!("compile {file} --emit ir --function {name}"));
    assert_eq!(bodies(&only("a.out", main)), bodies(&only("a.c", "main")));
    assert!(of_source.ends_with(&only("a.c", "main")), "{of_source}");
}

#[test]
fn passes_lead_from_the_front_end_to_the_optimised_ir() {
    let folder = folder();
    for file in ["a.c", "a.out"] {
        let (text, ir) = (
            output(&folder, &format!("compile {file} --emit passes")),
            output(&folder, &format!("compile {file} --emit ir")),
        );
        let stages: Vec<_> = text.split("; after ").skip(1).filter_map(|stage| stage.split_once('\n')).collect();
        let first = |name| stages.iter().position(|&(pass, _)| pass == name);
        assert_eq!(first("frontend"), Some(0), "{text}");
        assert!(first("guards").is_some() && first("guards") < first("bounds-check-elimination"), "{text}");
        assert_eq!(first("jump-threading"), None, "a pass that changes nothing is shown");
        assert!(stages.windows(2).all(|pair| pair[0].1 != pair[1].1), "{text}");
        assert!(ir.ends_with(stages.last().unwrap().1), "{text}");
    }
}

#[test]
fn function_narrows_each_stage() {
    let folder = folder();
    for stage in ["ir", "passes", "clif", "native"] {
        let emit = |flags| output(&folder, &format!("compile a.c --emit {stage} --disable-pass inlining {flags}"));
        let parts = ["--function top-level", "--function main", "--function square"].map(emit);
        assert_eq!(parts.concat(), emit(""), "{stage}");
        assert!(parts[2].contains("square") && parts[2].contains("a.c:1") && !parts[2].contains("a.c:4"), "{stage}");
    }
}

#[test]
fn compile_leaves_out_the_disabled_passes() {
    let folder = folder();
    let flags = "--disable-pass bounds-check-elimination --disable-pass loop-versioning";
    assert!(output(&folder, &format!("compile a.c --emit ir {flags}")).contains(" checked "));
    let text = output(&folder, &format!("compile a.c --emit passes {flags}"));
    let passes = words_after("; after ", &text);
    assert!(passes.contains(&"loop-rotation") && passes.iter().all(|pass| !flags.contains(pass)), "{passes:?}");
}

#[test]
fn run_gives_the_same_output_without_any_pass() {
    let folder = folder();
    let stats = |flags: &str| {
        let done = folder.run(&format!("run a.c 3 --jit --stats {flags}"));
        done.prints("100 ");
        assert!(done.stderr.contains("engine: jit\n"), "{flags}: {}", done.stderr);
        done.stderr
    };
    assert!(stats("").contains("inlining 1"));
    let flags: Vec<_> = mcjit::pass_names().iter().map(|pass| format!("--disable-pass {pass}")).collect();
    for (pass, flag) in mcjit::pass_names().iter().zip(&flags) {
        assert!(!stats(flag).contains(&format!(" {pass} ")), "{pass} fires");
    }
    stats(&flags.join(" "));
}

#[test]
fn the_page_shows_the_native_code_without_the_disabled_passes() {
    let folder = folder();
    let page = |flags| output(&folder, &format!("view a.c 3 -o - {flags}"));
    let plain = page("");
    assert!(page("--disable-pass loop-unrolling").len() < plain.len(), "the loop is still unrolled");
    assert!(page("--disable-pass jump-threading") == plain, "a pass without work makes a difference");
}

#[test]
fn a_wrong_pass_is_answered_with_the_right_ones() {
    let (folder, names) = (folder(), mcjit::pass_names().join(", "));
    for command in ["run a.c 3", "compile a.c --emit ir", "view a.c 3"] {
        // There is no right code without `guards`.
        for wrong in ["lcm", "guards"] {
            let done = folder.run(&format!("{command} --disable-pass {wrong}"));
            done.fails(2, &format!("invalid value '{wrong}'"));
            done.fails(2, &names);
        }
    }
    assert!(!folder.path("a.html").exists());
}

#[test]
fn a_wrong_function_is_answered_with_the_right_ones() {
    let folder = folder();
    for stage in ["ir", "passes", "clif", "native"] {
        let run = |name| folder.run(&format!("compile a.c --emit {stage} --function {name}"));
        run("cube").fails(2, "no function `cube`; it makes top-level, main");
        run("square").fails(2, "inlined everywhere, which `--disable-pass inlining` prevents");
    }
}

#[test]
fn function_needs_a_stage_of_the_jit() {
    let folder = folder();
    folder.run("compile a.c --function main").fails(2, "--emit");
    folder.run("compile a.c --emit ast --function main").fails(2, "`--function` goes with `--emit ir`");
}
