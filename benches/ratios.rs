//! Times mcjit beside a C compiler's code, or beside its own interpreter: `cargo bench --bench ratios -- SUITE [--chart FILE]`.
//!
//! Whole processes take turns, and the best of seven counts. Their outputs must agree.

use clap::{Parser, ValueEnum};
use std::{
    env,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
    time::Instant,
};

const ROUNDS: usize = 7;
const MCJIT: &str = env!("CARGO_BIN_EXE_mcjit");
const FAULT: i32 = 3;
/// As a number of steps, or of seconds.
const NEVER_REACHED: &str = "1000000000000";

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
    /// As `jit`, against the fastest of -O2, -O3 and $CLANG -O3, the last two tuned to this processor
    Best,
    /// As `extra`, against the same three
    ExtraBest,
    /// The JIT on C that is hard for it, against -O2
    Cliffs,
    /// The JIT on C with floats, 64-bit integers and bytes, against -O2
    Wide,
    /// The JIT on C that spends its time in the library, against -O2
    Library,
    /// The default engine on wrong and irregular programs, against the interpreter
    Rough,
    /// The workloads under a step limit in the baseline tier, against the interpreter
    Steps,
    /// The JIT under a time limit, against the JIT without
    Timeout,
    /// The JIT under a step limit, against the JIT without
    Fuel,
}

impl Suite {
    fn baseline(self) -> String {
        match self {
            Self::Interp => "switchvm.c".into(),
            Self::Rough | Self::Steps => "--interp".into(),
            Self::Timeout | Self::Fuel => "no limit".into(),
            Self::Best | Self::ExtraBest => "the best C compiler".into(),
            Self::Jit | Self::C | Self::Extra | Self::Cliffs | Self::Wide | Self::Library => {
                format!("{} -O2", c_compiler())
            }
        }
    }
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

/// Returns the time of a command in seconds, and its output. A fault is a result like any other.
fn timed(words: &[&str]) -> Result<(f64, Vec<u8>)> {
    let start = Instant::now();
    let run = Command::new(words[0]).args(&words[1..]).current_dir(workloads()).output();
    let run = run.map_err(|error| format!("{words:?}: {error}"))?;
    if !matches!(run.status.code(), Some(0 | FAULT)) {
        return Err(format!("{words:?}: {}\n{}", run.status, String::from_utf8_lossy(&run.stderr)).into());
    }
    Ok((start.elapsed().as_secs_f64(), run.stdout))
}

/// Races `mcjit run` against other commands, of which the fastest counts.
fn race(name: &str, ours: &[&str], baselines: &[Vec<&str>]) -> Result<Row> {
    let mut row = Row { name: name.into(), ours: f64::INFINITY, baseline: f64::INFINITY };
    for _ in 0..ROUNDS {
        let (time, output) = timed(&[&[MCJIT, "run"], ours].concat())?;
        row.ours = row.ours.min(time);
        for baseline in baselines {
            let (time, expected) = timed(baseline)?;
            if output != expected {
                return Err(format!("{name}: the outputs differ").into());
            }
            row.baseline = row.baseline.min(time);
        }
    }
    println!("| {name} | {:.3} | {:.3} | {:.2} |", row.ours, row.baseline, row.ratio());
    Ok(row)
}

/// Builds `sources` with each of the suite's compilers, and races the results, which are given `args`.
fn race_compiled(suite: Suite, name: &str, ours: &[&str], sources: &[&str], args: &[&str]) -> Result<Row> {
    let (cc, clang) = (c_compiler(), env::var("CLANG").unwrap_or("clang-19".into()));
    let compilers: &[&[&str]] = match suite {
        Suite::Interp => &[&[&cc, "-O3"]],
        Suite::Best | Suite::ExtraBest => {
            &[&[&cc, "-O2"], &[&cc, "-O3", "-march=native"], &[&clang, "-O3", "-march=native"]]
        }
        _ => &[&[&cc, "-O2"]],
    };
    let paths: Vec<_> =
        (0..compilers.len()).map(|index| format!("{}/baseline{index}", env!("CARGO_TARGET_TMPDIR"))).collect();
    for (compiler, path) in compilers.iter().zip(&paths) {
        timed(&[*compiler, &["-fwrapv", "-w", "-o", path], sources, &["-lm"]].concat())?;
    }
    race(name, ours, &paths.iter().map(|path| [&[path.as_str()], args].concat()).collect::<Vec<_>>())
}

fn workloads() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads")
}

/// Races each file of a folder. These programs take no arguments.
fn race_folder(suite: Suite, folder: &str) -> Result<Vec<Row>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(workloads().join(folder))? {
        files.push(entry?.file_name().to_string_lossy().into_owned());
    }
    files.sort();
    let race = |file: &String| {
        let (name, path) = (file.split('.').next().unwrap_or(file), format!("{folder}/{file}"));
        match suite {
            Suite::Rough => race(name, &[&path], &[vec![MCJIT, "run", &path, "--interp"]]),
            _ => race_compiled(suite, name, &[&path, "--jit"], &[&path], &[]),
        }
    };
    files.iter().map(race).collect()
}

/// Races the programs that `sizes.txt` lists.
fn race_micro_c(suite: Suite, folder: &str) -> Result<Vec<Row>> {
    let race = |line: &str| {
        let [name, small, full] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(format!("sizes.txt: `{line}` is not a name and two sizes").into());
        };
        let (source, code) = (format!("{folder}/{name}.c"), format!("{folder}/{name}.out"));
        let (as_c, interpreted) = (["-include", "as-c.h", &source], [&code, small, "--interp"]);
        match suite {
            Suite::Interp => race_compiled(suite, name, &interpreted, &["../switchvm.c"], &[&code, small]),
            Suite::Steps => race(
                name,
                &[&code, small, "--baseline", "--max-steps", NEVER_REACHED],
                &[[&[MCJIT, "run"], &interpreted[..]].concat()],
            ),
            Suite::Timeout | Suite::Fuel => {
                let flag = if suite == Suite::Timeout { "--timeout" } else { "--max-steps" };
                race(name, &[&code, full, "--jit", flag, NEVER_REACHED], &[vec![MCJIT, "run", &code, full, "--jit"]])
            }
            Suite::Extra | Suite::ExtraBest => race_compiled(suite, name, &[&source, full, "--jit"], &as_c, &[full]),
            _ => race_compiled(suite, name, &[&code, full, "--jit"], &as_c, &[full]),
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
    let baseline = suite.baseline();
    println!("| Workload | mcjit (s) | {baseline} (s) | Ratio |\n|---|--:|--:|--:|");
    let rows = match suite {
        Suite::C => race_folder(suite, "c"),
        Suite::Cliffs => race_folder(suite, "cliffs"),
        Suite::Wide => race_folder(suite, "wide"),
        Suite::Library => race_folder(suite, "library"),
        Suite::Rough => race_folder(suite, "rough"),
        Suite::Extra | Suite::ExtraBest => race_micro_c(suite, "extra"),
        Suite::Jit | Suite::Best | Suite::Interp | Suite::Steps | Suite::Timeout | Suite::Fuel => {
            race_micro_c(suite, ".")
        }
    }?;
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
