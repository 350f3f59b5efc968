//! The source of the routines and headers that the compiler links where they are used.

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name)))),*]
    };
}

/// The bit and unsigned operations, in the book's micro-C.
pub const BITS: &str = include_str!("../library/bits.c");

const UNITS: &[(&str, &str)] = files!("library": "ctype.c", "malloc.c", "printf.c", "stdio.c", "stdlib.c", "string.c");

const HEADERS: &[(&str, &str)] = files!("include":
    "assert.h", "ctype.h", "limits.h", "stdarg.h", "stdbool.h", "stddef.h", "stdint.h", "stdio.h", "stdlib.h", "string.h"
);

/// Returns the text of a standard header.
pub fn header(name: &str) -> Option<&'static str> {
    HEADERS.iter().find(|&&(header, _)| header == name).map(|&(_, text)| text)
}

/// Returns the name and text of the C file that defines `function`.
pub fn unit_defining(function: &str) -> Option<(&'static str, &'static str)> {
    UNITS.iter().copied().find(|(_, text)| text.lines().any(|line| defined_name(line) == Some(function)))
}

/// In the library, a public function's definition starts a line and names it there.
fn defined_name(line: &str) -> Option<&str> {
    let is_public = line.starts_with(char::is_lowercase) && !line.starts_with("static");
    let (head, _) = line.split_once('(').filter(|_| is_public)?;
    head.rsplit([' ', '*']).next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_declared_function_is_defined() {
        let declared: Vec<_> = HEADERS.iter().flat_map(|(_, text)| text.lines().filter_map(defined_name)).collect();
        assert!(declared.contains(&"printf"));
        for name in declared {
            assert!(unit_defining(name).is_some(), "{name}");
        }
    }
}
