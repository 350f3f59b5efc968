//! The commands that turn one form of a program into another: `compile`, `asm` and `disasm`.

use super::args::{Asm, Compile, Emit, Sources};
use super::{Status, files, show, stdout};
use crate::Error;
use crate::compiler::{self, CompileOptions, Stage};
use crate::inspect::listing;
use crate::loader::{self, Naming};
use std::path::Path;

pub fn compile(flags: &Compile) -> Status {
    let is_of_jit = flags.emit.is_some_and(Emit::is_of_jit);
    if flags.function.is_some() && !is_of_jit {
        return Err(Error::usage("`--function` goes with `--emit ir`, `passes`, `clif` or `native`"));
    }
    let Sources { input, more } = &flags.sources;
    let (source, inputs) = (files::read(&input.file)?, input.files(more));
    let told = flags.output.as_deref().or(flags.emit.map(|_| Path::new("-")));
    let path = files::destination(&input.file, told, "out");
    if !files::is_source(input, &source) && !is_of_jit && flags.emit != Some(Emit::Listing) {
        loader::read_code_with(source, None, &files::instructions(&input.declared)?)?;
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
        let named = files::read_more(source, more)?;
        let (text, sources) = compiler::show(named, &input.options(), stage).map_err(Error::text)?;
        files::write(&path, &text, &inputs, &sources)?;
        files::announce(&path, input.quiet);
        return Ok(0);
    }
    let options = if flags.extended || is_of_jit {
        input.hosted_options()
    } else {
        CompileOptions { is_for_stock_machine: true, ..input.options() }
    };
    let program = files::build(input, source, more, &options)?;
    let text = match flags.emit {
        Some(Emit::Listing) => listing(&program.code, &program.debug, program.code.arguments_used(), true),
        #[cfg(jit)]
        Some(emit) => super::jit_stages::show(&program, emit, flags)?,
        #[cfg(not(jit))]
        Some(_) => return Err(Error::system(format!("there is no native code, because {}", crate::engine::NO_JIT))),
        None => program.to_string(),
    };
    files::write(&path, &text, &inputs, &program.debug.sources)?;
    files::announce(&path, input.quiet);
    Ok(0)
}

pub fn asm(flags: &Asm) -> Status {
    let source = files::read(&flags.file)?;
    if loader::is_source(&source, None, Naming::Inherited) {
        return Err(Error::usage(format!("{} is source, not stack code; `mcjit compile` takes it", source.name)));
    }
    let program = loader::read_code_with(source, None, &files::instructions(&flags.declared)?)?;
    if !flags.quiet {
        show(&program.warnings);
    }
    let dialect = flags.dialect.unwrap_or(program.dialect());
    let code = program.code.convert(dialect).map_err(|reason| {
        Error::system(format!("cannot write {} in the {dialect} dialect: {reason}", flags.file.display()))
    })?;
    let path = files::destination(&flags.file, flags.output.as_deref(), "out");
    let inputs: Vec<_> = [&flags.file].into_iter().chain(&flags.declared.instructions).cloned().collect();
    files::write(&path, &code.to_string(), &inputs, &[])?;
    files::announce(&path, flags.quiet);
    Ok(0)
}

pub fn disasm(sources: &Sources) -> Status {
    let program = files::open(sources)?;
    stdout::print(listing(&program.code, &program.debug, program.code.arguments_used(), false).as_bytes()).map(|()| 0)
}
