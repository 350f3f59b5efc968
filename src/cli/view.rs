//! The `view` command.

use super::args::View;
use super::launch::{self, Launch};
use super::{Status, files};
use crate::view::{Request, page};

pub fn view(flags: &View) -> Status {
    let invocation = &flags.invocation;
    let input = &invocation.input.file;
    let Launch { program, files: inputs, args, mut host } = launch::prepare(invocation)?;
    #[cfg(jit)]
    let options = crate::RunOptions { stack_words: invocation.stack, ..flags.passes.options() };
    #[cfg(jit)]
    let native = crate::jit::describe_with_passes(&crate::engine::job(&program.code, &args, &options), &program.debug)
        .map_err(|reason| reason.to_string());
    let name = if files::is_standard(input) { "<stdin>".into() } else { input.to_string_lossy() };
    let request = Request {
        name: &name,
        code: &program.code,
        debug: &program.debug,
        args: &args,
        stack_words: invocation.stack,
        from: flags.from,
        max_steps: flags.max_steps,
        #[cfg(jit)]
        native: Some(native.as_deref().map_err(String::as_str)),
    };
    let page = page(&request, &mut host)?;
    let path = files::destination(input, flags.output.as_deref(), "html");
    files::write(&path, &page, &inputs, &program.debug.sources)?;
    files::announce(&path, invocation.input.quiet);
    Ok(0)
}
