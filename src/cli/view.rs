//! The `view` command.

use super::args::View;
use super::{Status, files, run};
use crate::{engine, jit};

pub fn view(flags: &View) -> Status {
    let invocation = &flags.invocation;
    let program = run::open(invocation)?;
    let native = jit::describe(&engine::job(&program.code, &invocation.args, invocation.stack));
    let page = format!("{} {} {}", flags.from, flags.max_steps, native.is_ok());
    let path = files::destination(&invocation.input.file, flags.output.as_deref(), "html");
    files::write(&path, &page, &invocation.input.file, Some(&program)).map(|()| 0)
}
