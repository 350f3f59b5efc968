//! The source of the routines and headers that the compiler links where they are used.

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name)))),*]
    };
}

/// The bit and unsigned operations, in the book's micro-C.
pub const BITS: &str = include_str!("../library/bits.c");

/// A file is parsed as a whole, so they are small. Those that most programs need come first in the search.
#[rustfmt::skip]
const UNITS: &[(&str, &str)] = files!("library":
    "printf.c", "stdio.c", "string.c", "malloc.c", "stdlib.c", "errno.c", "ctype.c", "exit.c", "sprintf.c", "fprintf.c",
    "output.c", "stream.c", "scanf.c", "sscanf.c", "input.c", "numbered.c", "math.c", "rand.c", "search.c", "file.c",
    "arguments.c", "strtol.c", "utility.c", "strings.c", "strerror.c", "clock.c", "calendar.c", "getline.c", "qsort.c",
    "locale.c", "alloca.c", "longlong.c", "strtod.c", "math_parts.c", "math_float.c", "math_long.c", "signal.c",
    "posix.c", "getopt.c", "setjmp.c", "wchar.c"
);

/// The units whose every function reads input, works on a file or asks for the time.
const HOST_UNITS: &[&str] = &["stream.c", "file.c", "posix.c", "scanf.c", "input.c", "getline.c", "clock.c"];

#[rustfmt::skip]
const HEADERS: &[(&str, &str)] = files!("include":
    "alloca.h", "assert.h", "ctype.h", "errno.h", "fcntl.h", "float.h", "getopt.h", "inttypes.h", "iso646.h", "limits.h",
    "locale.h", "malloc.h", "math.h", "memory.h", "setjmp.h", "signal.h", "stdalign.h", "stdarg.h", "stdbool.h", "stddef.h",
    "stdint.h", "stdio.h", "stdlib.h", "stdnoreturn.h", "string.h", "strings.h", "sys/stat.h", "sys/types.h", "time.h",
    "uchar.h", "unistd.h", "wchar.h"
);

/// What the library's own files include, under these names with `__` before them.
#[rustfmt::skip]
const PRIVATE_HEADERS: &[(&str, &str)] = files!("library":
    "format.h", "format_real.h", "host.h", "parse_integer.h", "printed.h", "scan.h", "scan_real.h"
);

/// Returns the text of a standard header.
pub fn header(name: &str) -> Option<&'static str> {
    let (headers, name) = name.strip_prefix("__").map_or((HEADERS, name), |name| (PRIVATE_HEADERS, name));
    headers.iter().find(|&&(header, _)| header == name).map(|&(_, text)| text)
}

/// Says why there is no such header, if it is a well-known one.
pub fn refusal(header: &str) -> Option<&'static str> {
    const POSIX: &str = "aio cpio dirent dlfcn err fnmatch ftw glob grp iconv langinfo libgen mqueue netdb nl_types \
        poll pwd regex sched search spawn syslog tar termios ucontext utime utmpx wait wordexp";
    Some(match header.strip_suffix(".h")? {
        "complex" | "tgmath" => "there are no complex numbers here",
        "threads" | "pthread" | "semaphore" | "omp" => "there are no threads here",
        "stdatomic" => "there are no atomics here, since there are no threads",
        "wctype" => "wide characters have only the few functions of <wchar.h> here",
        "fenv" => "floating point always rounds to the nearest number here, and keeps no flags",
        "conio" | "dos" | "windows" | "Windows" | "graphics" | "process" | "io" => {
            "it belongs to Windows or DOS, and not to standard C"
        }
        name if POSIX.split(' ').any(|posix| posix == name)
            || ["sys/", "net/", "netinet/", "arpa/"].iter().any(|folder| name.starts_with(folder)) =>
        {
            "of POSIX there are only `open`, `read`, `write`, `lseek`, `close`, `unlink`, `fileno`, `fdopen`, `isatty`, \
             `getopt` and `sleep`"
        }
        _ => return None,
    })
}

/// Returns the name and text of the C file that defines `function`.
pub fn unit_defining(function: &str) -> Option<(&'static str, &'static str)> {
    UNITS.iter().copied().find(|(_, text)| defines(text, function))
}

/// Tells whether `function` is of no use without the instruction `HOST`.
pub fn needs_host(function: &str) -> bool {
    UNITS.iter().any(|(name, text)| HOST_UNITS.contains(name) && defines(text, function))
}

/// Tells whether `function` can change how the standard output is buffered, or whether it is open. Then every print
/// must look at that stream.
pub fn watches_output(function: &str) -> bool {
    matches!(function, "setbuf" | "setvbuf" | "freopen" | "fclose" | "close")
}

/// Tells whether a program that calls `function` can see `errno`. The functions of `<math.h>` set it only then.
pub fn reads_errno(function: &str) -> bool {
    matches!(function, "__errno" | "__perror" | "perror")
}

fn defines(text: &str, function: &str) -> bool {
    text.contains(function) && text.lines().any(|line| defined_name(line) == Some(function))
}

/// In the library, a public function's definition starts a line and names it there.
fn defined_name(line: &str) -> Option<&str> {
    declared_name(line).filter(|_| !line.trim_end().ends_with(';'))
}

fn declared_name(line: &str) -> Option<&str> {
    let is_public = line.starts_with(char::is_lowercase) && !line.starts_with("static");
    let (head, _) = line.split_once('(').filter(|_| is_public)?;
    head.rsplit([' ', '*']).next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_declared_function_is_defined() {
        let lines = HEADERS.iter().flat_map(|(_, text)| text.lines()).filter(|line| !line.starts_with("typedef"));
        // A line may declare several functions. A name is what stands just before a parenthesis.
        let heads = lines.filter(|line| line.starts_with(char::is_lowercase)).flat_map(|line| line.rsplit('(').skip(1));
        let names = heads.filter_map(|head| head.rsplit([' ', '*', ')']).next());
        let declared: Vec<_> = names.filter(|name| !name.is_empty()).collect();
        assert!(["printf", "signal", "sinl", "sinf"].iter().all(|name| declared.contains(name)));
        for name in declared {
            assert!(unit_defining(name).is_some(), "{name}");
        }
    }
}
