//! Generated C programs mean to mcjit what they mean to `gcc -m32 -msse2 -mfpmath=sse -fwrapv`.
//!
//! This needs a C compiler for 32 bits, so it runs only on request: `cargo test --test gcc -- --ignored`.

#[path = "differential/c/mod.rs"]
mod c;
#[path = "differential/campaign.rs"]
mod campaign;
#[path = "differential/dice.rs"]
mod dice;

use c::Source;
use campaign::{Checked, Tally};
use mcjit::{CompileOptions, Ending, Engine, Program, RunOptions};
use std::{env, fs, process::Command};

/// The output and the exit status.
type Behaviour = (String, u8);

fn with_gcc(Source(source): &Source) -> Checked<Behaviour> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (file, executable) = (folder.path().join("case.c"), folder.path().join("case"));
    fs::write(&file, source).expect("a temporary file");
    let mut compiler = Command::new(env::var_os("CC").unwrap_or("gcc".into()));
    // Debian keeps the kernel's headers there, and links them for 32 bits only in a package that conflicts
    // with the cross compiler for ARM.
    compiler.args(["-m32", "-idirafter", "/usr/include/x86_64-linux-gnu"]);
    compiler.args(["-std=c11", "-msse2", "-mfpmath=sse", "-fwrapv", "-w", "-o"]).args([&executable, &file]).arg("-lm");
    let built = compiler.output().expect("a C compiler, named by CC or else gcc");
    if !built.status.success() {
        return Err(format!("gcc refuses the program: {}", String::from_utf8_lossy(&built.stderr)));
    }
    let run = Command::new(executable).output().expect("gcc's program starts");
    let status = run.status.code().ok_or_else(|| format!("gcc's program ends with {}", run.status))?;
    Ok((String::from_utf8_lossy(&run.stdout).into_owned(), status as u8))
}

fn with_mcjit(Source(source): &Source, optimise: bool, engine: Engine) -> Checked<Behaviour> {
    let mut compile_options = CompileOptions::default();
    compile_options.optimise = optimise;
    let program = Program::compile("case.c", source, &compile_options).map_err(|error| error.to_string())?;
    let mut options = RunOptions::default();
    options.engine = engine;
    let mut output = Vec::new();
    let outcome = program.run(&[], &options, &mut output).map_err(|error| error.to_string())?;
    match outcome.ending {
        _ if engine == Engine::Jit && outcome.stats.tier != Some(mcjit::Tier::Optimised) => {
            Err(format!("not optimised: {:?}", outcome.stats))
        }
        Ending::Stop(Some(top)) => Ok((String::from_utf8_lossy(&output).into_owned(), top as u8)),
        ending => Err(format!("the run ends with {ending:?}")),
    }
}

fn same((expected, expected_status): &Behaviour, (found, status): &Behaviour) -> Checked {
    match expected.lines().zip(found.lines()).enumerate().find(|(_, (a, b))| a != b) {
        Some((index, (expected, found))) => Err(format!("line {} is `{found}`, not `{expected}`", index + 1)),
        None if found != expected => Err(format!("the output has {} bytes, not {}", found.len(), expected.len())),
        None if status != expected_status => Err(format!("the exit status is {status}, not {expected_status}")),
        None => Ok(()),
    }
}

fn check(source: &Source, tally: &mut Tally) -> Checked {
    let expected = with_gcc(source)?;
    for (optimise, flag) in [(false, ""), (true, " -O")] {
        for engine in [Engine::Interpreter, Engine::Jit] {
            let found = with_mcjit(source, optimise, engine);
            found.and_then(|found| same(&expected, &found)).map_err(|reason| format!("{engine:?}{flag}: {reason}"))?;
        }
    }
    for construct in CONSTRUCTS.iter().filter(|&construct| source.0.contains(construct)) {
        tally.count(*construct);
    }
    Ok(())
}

/// Text that shows that a program has a construct. The generator must write each now and then.
const CONSTRUCTS: [&str; 20] = [
    "struct s",
    "union u",
    "->",
    "][",
    "] = {",
    "(*call",
    "switch",
    "goto",
    "static int",
    "malloc",
    "realloc",
    "unsigned long",
    "fL",
    " m0 : ",
    "swap(&",
    "double g",
    "long long g",
    "packed",
    "COUNT(vla",
    "setjmp(",
];

#[test]
#[ignore = "needs gcc -m32"]
fn agrees_with_gcc() {
    let tally = campaign::run("C against gcc", 100, c::programs(), check);
    for construct in CONSTRUCTS {
        tally.require(construct, 2, "cases");
    }
}
