//! Measures what a run costs besides its work: starting, choosing the engine, compiling large
//! programs, and input and output. Whole processes take turns, and the best of each counts.

use std::fs::{self, File};
use std::io::{BufReader, BufWriter, Read, Write};
use std::process::{Command, Stdio};
use std::{env, error::Error, path::Path, time::Instant};
use wait4::Wait4;

const MCJIT: &str = env!("CARGO_BIN_EXE_mcjit");
const WORKLOADS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/workloads");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

const FAULT: i32 = 3;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy)]
struct Cost {
    ms: f64,
    /// The peak resident size.
    mb: f64,
}

fn measure(words: &[&str]) -> Result<Cost> {
    measure_between(Stdio::null(), words, Stdio::null())
}

fn measure_between(input: Stdio, words: &[&str], output: Stdio) -> Result<Cost> {
    let start = Instant::now();
    let used = Command::new(words[0])
        .args(&words[1..])
        .current_dir(SCRATCH)
        .stdin(input)
        .stdout(output)
        .stderr(Stdio::null())
        .spawn()?
        .wait4()?;
    if !matches!(used.status.code(), Some(0 | FAULT)) {
        return Err(format!("{words:?}: {}", used.status).into());
    }
    Ok(Cost { ms: start.elapsed().as_secs_f64() * 1e3, mb: used.rusage.maxrss as f64 / 1e6 })
}

fn race<const N: usize>(rounds: usize, commands: [&[&str]; N]) -> Result<[Cost; N]> {
    race_by(measure, rounds, commands)
}

fn race_by<const N: usize>(
    measure: impl Fn(&[&str]) -> Result<Cost>,
    rounds: usize,
    commands: [&[&str]; N],
) -> Result<[Cost; N]> {
    let mut best = [Cost { ms: f64::INFINITY, mb: f64::INFINITY }; N];
    for _ in 0..rounds {
        for (best, command) in best.iter_mut().zip(commands) {
            let cost = measure(command)?;
            *best = Cost { ms: best.ms.min(cost.ms), mb: best.mb.min(cost.mb) };
        }
    }
    Ok(best)
}

fn save(name: &str, text: &str) -> Result<String> {
    let path = Path::new(SCRATCH).join(name);
    fs::write(&path, text)?;
    Ok(path.display().to_string())
}

fn c_compiler() -> String {
    env::var("CC").unwrap_or("gcc".into())
}

fn starting() -> Result<()> {
    let cc = c_compiler();
    let (empty, machine) = (format!("{SCRATCH}/empty"), format!("{SCRATCH}/switchvm"));
    measure(&[&cc, "-O2", &save("empty.c", "int main(void) { return 0; }")?, "-o", &empty])?;
    measure(&[&cc, "-O3", "-fwrapv", "-w", &format!("{WORKLOADS}/../switchvm.c"), "-o", &machine])?;
    let number = save("number.c", "void main() { print 42; }")?;
    let line = save("line.c", "#include <stdio.h>\nint main(void) { printf(\"%d lines\\n\", 1); }")?;
    let prog1 = format!("{WORKLOADS}/prog1");

    println!("| Run | ms | MB | Baseline | ms | Ratio |\n|---|--:|--:|---|--:|--:|");
    let row = |name: &str, baseline_name: &str, [ours, baseline]: [Cost; 2]| {
        let ratio = ours.ms / baseline.ms;
        println!("| {name} | {:.1} | {:.1} | {baseline_name} | {:.1} | {ratio:.2} |", ours.ms, ours.mb, baseline.ms);
    };
    row("micro-C that prints a number", "an empty C program", race(200, [&[MCJIT, "run", &number], &[&empty]])?);
    let compiling = format!("`{cc} -O0` compiling it");
    row("C that prints a line", &compiling, race(30, [&[MCJIT, "run", &line], &[&cc, "-O0", &line, "-o", "line"]])?);
    row("`prog1 --jit`", "`switchvm.c`", race(10, [&[MCJIT, "run", &prog1, "--jit"], &[&machine, &prog1]])?);
    Ok(())
}

fn choosing() -> Result<()> {
    println!("\n| Run | `--interp` (ms) | `--jit` (ms) | Default (ms) |\n|---|--:|--:|--:|");
    for (name, arg) in [("fib", "15"), ("fib", "22"), ("fib", "32"), ("queens", "7"), ("queens", "10"), ("matmul", "2")]
    {
        let file = format!("{WORKLOADS}/{name}.c");
        let with = |flag| [MCJIT, "run", &file, arg, flag];
        let [interp, jit, default] = race(10, [&with("--interp"), &with("--jit"), &with("")[..4]])?;
        println!("| {name} {arg} | {:.1} | {:.1} | {:.1} |", interp.ms, jit.ms, default.ms);
    }
    Ok(())
}

/// Returns one of a few kinds of statement over `x`, `y` and the array `a`.
fn statement(number: usize) -> String {
    match number % 4 {
        0 => format!("x = x * 3 + a[{}];", number % 50),
        1 => format!("if (x % 7 < y) y = y - {number}; else print x;"),
        2 => format!("a[{}] = x + y;", number % 47),
        _ => format!("while (y > {number}) y = y / 2;"),
    }
}

fn many_statements(count: usize) -> String {
    let body: String = (0..count).map(|number| statement(number) + "\n").collect();
    format!("int a[50];\nvoid main(int x, int y) {{\n{body}print x + y;\n}}")
}

fn many_functions(count: usize) -> String {
    let function = |n| format!("int f{n}(int x, int y) {{ {} {} return x + y; }}\n", statement(n), statement(n + 1));
    let functions: String = (0..count).map(function).collect();
    let calls: String = (0..count).map(|n| format!("x = f{n}(x, y);\n")).collect();
    format!("int a[50];\n{functions}void main(int x, int y) {{\n{calls}print x;\n}}")
}

fn growing() -> Result<()> {
    println!("\n| Program | Command | 2,000 | 20,000 | Time | Memory |\n|---|---|--:|--:|--:|--:|");
    for (name, write) in [("functions", many_functions as fn(usize) -> String), ("statements", many_statements)] {
        let (small, large) = (save("small.c", &write(2_000))?, save("large.c", &write(20_000))?);
        for (shown, words) in [
            ("compile", ["compile", "-w", "-o", "-"]),
            ("run --jit", ["run", "1", "2", "--jit"]),
            ("run --baseline", ["run", "1", "2", "--baseline"]),
        ] {
            let on = |file| [MCJIT, words[0], file, words[1], words[2], words[3]];
            let [small, large] = race(5, [&on(&small), &on(&large)])?;
            let [before, after] = [small, large].map(|cost| format!("{:.0} ms, {:.0} MB", cost.ms, cost.mb));
            let (time, memory) = (large.ms / small.ms, large.mb / small.mb);
            println!("| {name} | `{shown}` | {before} | {after} | {time:.1}× | {memory:.1}× |");
        }
    }
    Ok(())
}

fn recursing() -> Result<()> {
    let file = save("runaway.c", "int f(int n) { return f(n + 1) + 1; }\nvoid main() { print f(0); }")?;
    let [interp, jit] = race(3, [&[MCJIT, "run", &file, "--interp"], &[MCJIT, "run", &file, "--jit"]])?;
    println!("\nA runaway recursion takes {:.0} MB interpreted, and {:.0} MB natively.", interp.mb, jit.mb);
    Ok(())
}

const FILTER: &str = "#include <stdio.h>\nint main(void) { for (int c; (c = getchar()) != EOF; ) putchar(c); }";
const FILTERED_BYTES: usize = 50_000_000;

/// Compares two files without holding them, since a child's peak size starts at that of its parent.
fn are_equal(a: &str, b: &str) -> Result<bool> {
    let bytes = |path| File::open(path).map(|file| BufReader::new(file).bytes().map(|byte| byte.ok()));
    Ok(bytes(a)?.eq(bytes(b)?))
}

/// Copies a file to another, one character at a time.
fn filtering() -> Result<()> {
    let (cc, source) = (c_compiler(), save("filter.c", FILTER)?);
    let [binary, input, output] = ["filter", "filter.in", "filter.copy"].map(|name| format!("{SCRATCH}/{name}"));
    measure(&[&cc, "-O2", &source, "-o", &binary])?;
    let mut text = BufWriter::new(File::create(&input)?);
    (0..FILTERED_BYTES / 50).try_for_each(|line| writeln!(text, "{line:.>49}"))?;
    text.flush()?;

    let copy = |words: &[&str]| {
        let cost = measure_between(File::open(&input)?.into(), words, File::create(&output)?.into())?;
        if are_equal(&input, &output)? { Ok(cost) } else { Err(format!("{words:?} makes a wrong copy").into()) }
    };
    let [default, jit, native] =
        race_by(copy, 5, [&[MCJIT, "run", &source], &[MCJIT, "run", &source, "--jit"], &[&binary]])?;
    println!("\n| A filter of {} MB | ms | MB | Ratio |\n|---|--:|--:|--:|", FILTERED_BYTES / 1_000_000);
    for (name, cost) in [("run", default), ("run --jit", jit), (&format!("{cc} -O2"), native)] {
        println!("| `{name}` | {:.0} | {:.0} | {:.2} |", cost.ms, cost.mb, cost.ms / native.ms);
    }
    Ok([input, output].iter().try_for_each(fs::remove_file)?)
}

fn main() -> Result<()> {
    starting()?;
    choosing()?;
    growing()?;
    recursing()?;
    filtering()
}
