//! The `view` command.

use super::args::View;
use super::{Status, files, run};
use crate::view::{Request, page};
use crate::{Error, RunOptions, engine, jit};

pub fn view(flags: &View) -> Status {
    let invocation = &flags.invocation;
    let (input, program) = (&invocation.input.file, run::open(invocation)?);
    let options = RunOptions { stack_words: invocation.stack, ..flags.passes.options() };
    let native =
        jit::describe(&engine::job(&program.code, &invocation.args, &options)).map_err(|reason| reason.to_string());
    let name = if files::is_standard(input) { "<stdin>".into() } else { input.to_string_lossy() };
    let request = Request {
        name: &name,
        code: &program.code,
        debug: &program.debug,
        args: &invocation.args,
        stack_words: invocation.stack,
        from: flags.from,
        max_steps: flags.max_steps,
        native: native.as_deref().map_err(String::as_str),
    };
    let page = page(&request).map_err(|error| Error::system(format!("cannot record {name}: {error}")))?;
    let path = files::destination(input, flags.output.as_deref(), "html");
    files::write(&path, &page, input, &program.debug.sources).map(|()| 0)
}
