//! `test --init`: writes the suite, and says how to compile it.

use crate::Error;
use crate::cli::{Status, stdout};
use crate::judge::{SUITE, collector_suites};
use crate::text::count;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub fn init(folder: &Path) -> Status {
    let mut kept = 0;
    let programs = SUITE.iter().map(|&(name, text)| (name.to_owned(), text.to_owned()));
    let files: Vec<_> = programs.chain(collector_suites()).collect();
    for (name, text) in &files {
        let path = folder.join(name);
        let is_new =
            create(&path, text).map_err(|error| Error::system(format!("cannot write {}: {error}", path.display())))?;
        kept += usize::from(!is_new);
    }
    let name = folder.display().to_string();
    let kept_note = if kept > 0 { format!(", and kept {} that existed", count(kept, "file")) } else { String::new() };
    let text = format!(
        "Wrote {} to {name}{kept_note}. Each subfolder tests a course extension, an optimiser or a collector.\n\n\
         To compile them with Comp.fs, give F# this line after `open ParseAndComp;;`:\n\n{}\n\n\
         With Contcomp.fs, give it this one after `open ParseAndContcomp;;`:\n\n{}\n\n\
         Both name each program that your compiler refuses, and go on. Then run `mcjit test {name} --only base`\n\
         for the book's language, and add subfolders as you get to them, as in `--only base,for,optimiser`.\n",
        count(files.len() - kept, "program"),
        f_sharp_line(&name, "compileToFile"),
        f_sharp_line(&name, "contCompileToFile"),
    );
    stdout::print(text.as_bytes()).map(|()| 0)
}

/// Returns a line of F# that calls the book's function `compile` on every source in `folder` and below it.
fn f_sharp_line(folder: &str, compile: &str) -> String {
    let quoted = folder.replace('\\', "\\\\").replace('"', "\\\"");
    format!(
        "for f in System.IO.Directory.GetFiles(\"{quoted}\", \"*.c\", System.IO.SearchOption.AllDirectories) do \
         try {compile} (fromFile f) (System.IO.Path.ChangeExtension(f, \".out\")) |> ignore \
         with e -> printfn \"%s: %s\" f e.Message;;"
    )
}

/// Writes a file unless one of that name exists, and tells whether it did.
fn create(path: &Path, text: &str) -> io::Result<bool> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    match File::create_new(path) {
        // Half a program would be kept by the next attempt.
        Ok(mut file) => file.write_all(text.as_bytes()).map(|()| true).inspect_err(|_| _ = fs::remove_file(path)),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        Err(error) => Err(error),
    }
}
