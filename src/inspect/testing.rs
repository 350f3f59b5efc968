//! What the tests of all the tools need: a program from text, and a run of it.

use crate::code::{Code, Dialect, debug::DebugInfo, read};
use crate::compiler::{self, CompileOptions};
use crate::diagnostic::Report;
use crate::machine::{Halt, Interrupt, Limits, Machine, Observer, State};
use crate::text::Source;
use mcjit_runtime::host::MemoryHost;
use mcjit_runtime::{Output, World};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub struct Program {
    pub code: Code,
    pub debug: DebugInfo,
}

impl Program {
    /// Compiles `text` as `t.c` if it holds a brace, and otherwise reads it as code.
    pub fn new(text: &str) -> Self {
        if text.contains('{') {
            return Self::compiled(text, false);
        }
        let (code, _) =
            read::read(&Source::new("t.out", text.to_owned()), None, &Default::default(), &mut Report::default())
                .unwrap();
        Self { code, debug: DebugInfo::default() }
    }

    pub fn compiled(text: &str, optimise: bool) -> Self {
        let options = CompileOptions { optimise, always_hosted: true, heap_words: 10_000, ..CompileOptions::default() };
        let compiled = compiler::compile(Source::new("t.c", text.to_owned()), &options);
        let compiled = compiled.unwrap_or_else(|messages| panic!("{messages}"));
        Self { code: compiled.code, debug: compiled.debug }
    }

    /// Runs on a memory of `words` for at most `steps`, and returns the end and the output.
    /// The input is one byte.
    pub fn run(&self, args: &[i32], words: usize, steps: u64, observer: &mut impl Observer) -> (Halt, String) {
        let (mut sink, mut host) = (Vec::new(), MemoryHost::default());
        host.input.push_back(b'x');
        let mut world = World::new(&mut sink).with_host(&mut host);
        let halt = Machine::new(&self.code, args, Limits::new(words, Some(steps), None), &mut world)
            .unwrap()
            .run_under(observer);
        world.output.flush().unwrap();
        (halt, String::from_utf8_lossy(&sink).into_owned())
    }
}

impl<A: Observer, B: Observer> Observer for (&mut A, &mut B) {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        self.0.before(state, output)?;
        self.1.before(state, output)
    }
}

/// Generates any words in any dialect, most of them opcodes and addresses.
pub fn any_code() -> impl Strategy<Value = Code> {
    let odd =
        prop::sample::select(vec![30, 31, 40, 41, 60, 61, 62, 70, 71, 80, 81, 86, 100, 101, 1000, i32::MIN, i32::MAX]);
    let word = prop_oneof![8 => -2..27, 4 => 0..3, 3 => odd, 3 => 1001..1014, 1 => any::<i32>()];
    let dialect = prop::sample::select(Dialect::ALL.to_vec());
    (prop::collection::vec(word, 1..40), dialect).prop_map(|(words, dialect)| Code::new(words, Some(dialect)))
}

pub fn seeded() -> Config {
    Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_observers_take_any_code(code in any_code()) {
        use super::*;
        const WORDS: usize = 50;
        let program = Program { code, debug: DebugInfo::default() };
        let Program { code, debug } = &program;
        let (mut chain, mut profiler) = (CallChain::default(), Profiler::new(code));
        let (mut checker, mut tracer) = (Checker::new(code, debug, WORDS, &|_| {}), Tracer::new(debug, 0, true));
        let mut observers = (&mut (&mut chain, &mut profiler), &mut (&mut checker, &mut tracer));
        if let (Halt::Fault(fault), _) = program.run(&[3, 4], WORDS, 200, &mut observers) {
            prop_assert!(explain(fault, code, debug, Some(&chain)).lines().count() < 50);
        }
        prop_assert!(profiler.report(code, debug).contains("peak stack"));
        prop_assert!(checker.findings().iter().all(|finding| finding.text(&[]).starts_with("check: ")));
    }
}
