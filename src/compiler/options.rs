//! How to compile.

use super::Language;
use crate::code::Dialect;
use std::path::PathBuf;

/// How to compile. Start from `default()` and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompileOptions {
    /// By default, a program is micro-C unless it has a preprocessor line, a definition or several
    /// files, initialises a variable with a string, or calls `printf`, `puts` or `scanf` without declaring it.
    pub language: Option<Language>,
    /// The numbering of the code.
    pub dialect: Dialect,
    /// Whether to improve the code, as `-O` does.
    pub optimise: bool,
    /// The size of the heap of a C program that calls `malloc`.
    pub heap_words: u32,
    /// Where `#include` looks for headers before it tries the standard ones, as with `-I`.
    pub include_folders: Vec<PathBuf>,
    /// If this is set, `#include` reads only files in this folder, in `include_folders`, and below them. Set it
    /// for a source that is not trusted, since messages quote what is included.
    pub confine_includes_to: Option<PathBuf>,
    /// The macros that each file starts with, as with `-D`: each is `NAME` or `NAME=VALUE`.
    pub definitions: Vec<String>,
    /// Whether every C program may use the `HOST` instruction, and so has `stderr` and `argv`.
    /// Otherwise only one that reads input, opens a file, asks for the time or has floating point does, and for any
    /// other [`Program::words`](crate::Program::words) gives code that a stock machine runs.
    pub always_hosted: bool,
    /// Whether to expand the extended machine's instructions into stock ones, where that is possible.
    pub(crate) is_for_stock_machine: bool,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self {
            language: None,
            dialect: Dialect::Classic,
            optimise: false,
            heap_words: 1 << 23,
            include_folders: Vec::new(),
            confine_includes_to: None,
            definitions: Vec::new(),
            always_hosted: false,
            is_for_stock_machine: false,
        }
    }
}
