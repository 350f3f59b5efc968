//! The `man` command: one manual page for all commands, made from their help texts.
//!
//! `clap_mangen` would write a page for each command. Their parts are joined here, so that there is
//! one file to install and one page to search.

use super::commands::Cli;
use super::{Status, stdout};
use crate::Error;
use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};
use std::io::{self, Write};

pub fn man() -> Status {
    stdout::print(&page().map_err(Error::write)?).map(|()| 0)
}

fn page() -> io::Result<Vec<u8>> {
    let mut mcjit = Cli::command().disable_help_subcommand(true);
    // This gives each command its full name, such as `mcjit run`.
    mcjit.build();
    let (man, mut page) = (Man::new(mcjit.clone()).title("MCJIT").manual("User Commands"), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    examples(&mcjit, &mut page)?;
    man.render_options_section(&mut page)?;
    Roff::new().control("SH", ["COMMANDS"]).to_writer(&mut page)?;
    for command in mcjit.get_subcommands() {
        subsection(command, &mut page)?;
    }
    Ok(page)
}

fn subsection(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let (man, mut sections) = (Man::new(command.clone()), Vec::new());
    man.render_synopsis_section(&mut sections)?;
    man.render_description_section(&mut sections)?;
    man.render_options_section(&mut sections)?;
    Roff::new().control("SS", [command.get_name()]).to_writer(page)?;
    // A section's heading would end the subsection, so each section becomes a paragraph.
    for line in String::from_utf8_lossy(&sections).lines() {
        writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    examples(command, page)
}

/// Writes the text that follows a command's help. Its lines must not be run together.
fn examples(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let Some(text) = command.get_after_help() else { return Ok(()) };
    Roff::new().control("PP", []).control("nf", []).text([roman(text.to_string())]).control("fi", []).to_writer(page)
}
