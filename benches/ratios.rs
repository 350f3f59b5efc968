//! Times mcjit beside a C compiler's code: `cargo bench --bench ratios -- SUITE [--chart FILE]`.
//!
//! Whole processes take turns, and the best of seven counts. Their outputs must agree.

use clap::{Parser, ValueEnum};
use std::{
    env,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::{Command, ExitCode, Stdio},
    time::Instant,
};

const ROUNDS: usize = 7;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Times mcjit beside the code of $CC, or else of gcc.
#[derive(Parser)]
struct Options {
    #[arg(default_value = "jit")]
    suite: Suite,
    /// Also draw the ratios as an SVG bar chart
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Cargo passes this to every benchmark
    #[arg(long = "bench", hide = true)]
    _bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Suite {
    /// The JIT on the workloads' stack code, against -O2 on their source
    Jit,
    /// The interpreter, against the unchecked loop of switchvm.c
    Interp,
    /// The JIT on the C workloads, against -O2
    C,
    /// The JIT on further micro-C workloads, against -O2
    Extra,
}

struct Row {
    name: String,
    /// The best time of mcjit, in seconds.
    ours: f64,
    baseline: f64,
}

impl Row {
    fn ratio(&self) -> f64 {
        self.ours / self.baseline
    }
}

fn c_compiler() -> String {
    env::var("CC").unwrap_or("gcc".into())
}

/// Returns the command's time in seconds, and its output.
fn timed(command: &mut Command) -> Result<(f64, Vec<u8>)> {
    let start = Instant::now();
    let run = command.stderr(Stdio::inherit()).output().map_err(|error| format!("{command:?}: {error}"))?;
    if !run.status.success() {
        return Err(format!("{command:?}: {}", run.status).into());
    }
    Ok((start.elapsed().as_secs_f64(), run.stdout))
}

/// Builds the baseline from the compiler's arguments, and races it against `mcjit run`.
fn race(name: &str, ours: &[&str], build: &[&str], baseline: &[&str]) -> Result<Row> {
    let executable = Path::new(env!("CARGO_TARGET_TMPDIR")).join("baseline");
    timed(
        Command::new(c_compiler()).current_dir(workloads()).args(["-fwrapv", "-w", "-o"]).arg(&executable).args(build),
    )?;
    let mut row = Row { name: name.into(), ours: f64::INFINITY, baseline: f64::INFINITY };
    for _ in 0..ROUNDS {
        let (time, output) =
            timed(Command::new(env!("CARGO_BIN_EXE_mcjit")).current_dir(workloads()).arg("run").args(ours))?;
        let (baseline_time, expected) = timed(Command::new(&executable).current_dir(workloads()).args(baseline))?;
        if output != expected {
            return Err(format!("{name}: the outputs differ").into());
        }
        (row.ours, row.baseline) = (row.ours.min(time), row.baseline.min(baseline_time));
    }
    println!("| {name} | {:.3} | {:.3} | {:.2} |", row.ours, row.baseline, row.ratio());
    Ok(row)
}

fn workloads() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads")
}

fn race_c() -> Result<Vec<Row>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(workloads().join("c"))? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".c").map(str::to_owned));
    }
    names.sort();
    let race = |name: &String| {
        let source = format!("c/{name}.c");
        race(name, &[&source, "--jit"], &["-O2", &source], &[])
    };
    names.iter().map(race).collect()
}

fn race_micro_c(suite: Suite) -> Result<Vec<Row>> {
    let folder = if suite == Suite::Extra { "extra" } else { "." };
    let race = |line: &str| {
        let [name, small, full] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(format!("sizes.txt: `{line}` is not a name and two sizes").into());
        };
        let (source, code) = (format!("{folder}/{name}.c"), format!("{folder}/{name}.out"));
        let as_c = ["-O2", "-include", "as-c.h", &source];
        match suite {
            Suite::Interp => race(name, &[&code, small, "--interp"], &["-O3", "../switchvm.c"], &[&code, small]),
            Suite::Extra => race(name, &[&source, full, "--jit"], &as_c, &[full]),
            _ => race(name, &[&code, full, "--jit"], &as_c, &[full]),
        }
    };
    let sizes = fs::read_to_string(workloads().join(folder).join("sizes.txt"))?;
    sizes.lines().filter(|line| !line.starts_with('#')).map(race).collect()
}

/// Draws a bar for each ratio, and a line where the baseline is.
fn chart(title: &str, bars: &[(&str, f64)]) -> String {
    const LEFT: f64 = 130.0;
    const LONGEST_BAR: f64 = 440.0;
    let scale = LONGEST_BAR / bars.iter().fold(1.0, |most, &(_, ratio)| ratio.max(most));
    let top = |row: usize| 40 + 22 * row;
    let (bottom, one) = (top(bars.len()), LEFT + scale);

    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="640" height="{}" font-family="sans-serif" font-size="13">"#,
            bottom + 24
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        format!(r#"<text x="12" y="22" font-weight="bold">{title}</text>"#),
    ];
    for (row, (name, ratio)) in bars.iter().enumerate() {
        let (y, width) = (top(row), ratio * scale);
        lines.extend([
            format!(r#"<text x="{}" y="{}" text-anchor="end">{name}</text>"#, LEFT - 8.0, y + 13),
            format!(r#"<rect x="{LEFT}" y="{y}" width="{width:.1}" height="16" fill="steelblue"/>"#),
            format!(r#"<text x="{}" y="{}">{ratio:.2}</text>"#, LEFT + LONGEST_BAR + 16.0, y + 13),
        ]);
    }
    lines.extend([
        format!(r#"<path d="M{one:.1} 34V{bottom}" stroke="black" stroke-dasharray="4 3"/>"#),
        format!(r#"<text x="{one:.1}" y="{}" text-anchor="middle">1.00</text>"#, bottom + 15),
        "</svg>\n".into(),
    ]);
    lines.join("\n")
}

fn report(Options { suite, chart: file, .. }: Options) -> Result<()> {
    let baseline = if suite == Suite::Interp { "switchvm.c".into() } else { format!("{} -O2", c_compiler()) };
    println!("| Workload | mcjit (s) | {baseline} (s) | Ratio |\n|---|--:|--:|--:|");
    let rows = if suite == Suite::C { race_c() } else { race_micro_c(suite) }?;
    let mean = (rows.iter().map(|row| row.ratio().ln()).sum::<f64>() / rows.len() as f64).exp();
    println!("| **geometric mean** | | | **{mean:.2}** |");

    if let Some(file) = file {
        let bars: Vec<_> = rows.iter().map(|row| (&*row.name, row.ratio())).chain([("geometric mean", mean)]).collect();
        let svg = chart(&format!("Time of mcjit divided by that of {baseline} (shorter is faster)"), &bars);
        fs::write(&file, svg).map_err(|error| format!("{}: {error}", file.display()))?;
    }
    Ok(())
}

fn main() -> ExitCode {
    match report(Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
