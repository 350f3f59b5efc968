//! The commands that turn one form of a program into another: `compile`, `asm` and `disasm`.

use super::args::{Asm, Compile, Emit, Input};
use super::{Status, files, jit_stages, show, stdout};
use crate::code::read::looks_like_source;
use crate::compiler::{self, Stage};
use crate::inspect::listing;
use crate::{Error, Program};
use std::path::Path;

pub fn compile(flags: &Compile) -> Status {
    let is_of_jit = flags.emit.is_some_and(Emit::is_of_jit);
    if flags.function.is_some() && !is_of_jit {
        return Err(Error::usage("`--function` goes with `--emit ir`, `passes`, `clif` or `native`"));
    }
    let (input, source) = (&flags.input, files::read(&flags.input.file)?);
    let told = flags.output.as_deref().or(flags.emit.map(|_| Path::new("-")));
    let path = files::destination(&input.file, told, "out");
    if !files::is_source(input, &source) && !is_of_jit && flags.emit != Some(Emit::Listing) {
        Program::from_listing(source, None)?;
        return Err(Error::usage(format!(
            "{} is stack code, not source; `mcjit asm` and `mcjit disasm` take it",
            input.file.display()
        )));
    }
    let stage = match flags.emit {
        Some(Emit::Tokens) => Some(Stage::Tokens),
        Some(Emit::Ast) => Some(Stage::Ast),
        Some(Emit::Dag) => Some(Stage::Dag),
        _ => None,
    };
    if let Some(stage) = stage {
        let (text, sources) = compiler::show(source, &input.options().settings(), stage).map_err(Error::text)?;
        return files::write(&path, &text, &input.file, &sources).map(|()| 0);
    }
    let program = files::interpret(input, source)?;
    let text = match flags.emit {
        Some(Emit::Listing) => listing(&program.code, &program.debug, program.code.arguments_used(), true),
        Some(emit) => jit_stages::show(&program, emit, flags)?,
        None => program.to_string(),
    };
    files::write(&path, &text, &input.file, &program.debug.sources).map(|()| 0)
}

pub fn asm(flags: &Asm) -> Status {
    let source = files::read(&flags.file)?;
    if looks_like_source(&source.text) {
        return Err(Error::usage(format!("{} is source, not stack code; `mcjit compile` takes it", source.name)));
    }
    let program = Program::from_listing(source, None)?;
    if !flags.quiet {
        show(&program.warnings);
    }
    let dialect = flags.dialect.unwrap_or(program.dialect());
    let code = program.code.convert(dialect).map_err(|reason| {
        Error::system(format!("cannot write {} in the {dialect} dialect: {reason}", flags.file.display()))
    })?;
    files::write(&files::destination(&flags.file, flags.output.as_deref(), "out"), &code.to_string(), &flags.file, &[])
        .map(|()| 0)
}

pub fn disasm(input: &Input) -> Status {
    let program = files::open(input)?;
    stdout::print(listing(&program.code, &program.debug, program.code.arguments_used(), false).as_bytes()).map(|()| 0)
}
