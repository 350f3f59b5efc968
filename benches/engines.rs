//! The lecture's loop of 20 million rounds on both engines, with compile time shown apart.

use criterion::{Criterion, SamplingMode};
use mcjit::{CompileOptions, Engine, Program, RunOptions, Stats};
use std::{io, time::Duration};

const PROG1: &str = include_str!("workloads/prog1");
const SOURCE: &str = "void main() { int i; i = 20000000; while (i) i = i - 1; }";

fn compile() -> Program {
    Program::compile("loop.c", SOURCE, &CompileOptions::default()).expect("the loop compiles")
}

fn run(program: &Program, engine: Engine) -> Stats {
    let mut options = RunOptions::default();
    options.engine = engine;
    let stats = program.run(&[], &options, &mut io::sink()).expect("the loop runs").stats;
    assert_eq!(stats.native, engine == Engine::Jit, "the wrong engine would be measured");
    stats
}

/// Measures one program. Returns a line with its speed-up, unless a filter left a part out.
fn bench(criterion: &mut Criterion, name: &str, program: &Program) -> Option<String> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    let mut median = |id: &str, engine, part: fn(Stats) -> Duration| {
        let mut times = Vec::new();
        group.bench_function(id, |bencher| {
            bencher.iter_custom(|runs| {
                let total: Duration = (0..runs).map(|_| part(run(program, engine))).sum();
                times.push(total.as_secs_f64() * 1e3 / runs as f64);
                total
            });
        });
        times.sort_by(f64::total_cmp);
        times.get(times.len() / 2).copied()
    };
    let interpreted = median("interpreter", Engine::Interpreter, |stats| stats.run_time);
    let native = median("jit run", Engine::Jit, |stats| stats.run_time);
    let compiling = median("jit compile", Engine::Jit, |stats| stats.compile_time);

    let (interpreted, native, compiling) = (interpreted?, native?, compiling?);
    Some(format!(
        "{name}: interpreter {interpreted:.1} ms, JIT {native:.2} ms after {compiling:.2} ms of compiling: \
         {:.1} times as fast, {:.1} times with compiling",
        interpreted / native,
        interpreted / (native + compiling),
    ))
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_secs(1))
        .measurement_time(Duration::from_secs(4))
        .configure_from_args();
    let prog1 = Program::load("prog1", PROG1, None).expect("prog1 loads");
    let speed_ups = [bench(&mut criterion, "prog1", &prog1), bench(&mut criterion, "micro-C loop", &compile())];
    criterion.bench_function("micro-C loop/source to stack code", |bencher| bencher.iter(compile));
    criterion.final_summary();
    for line in speed_ups.into_iter().flatten() {
        println!("{line}");
    }
}
