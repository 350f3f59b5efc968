//! `mcjit` in a console of Windows: what it shows, what is typed, and Ctrl-C.

#![cfg(windows)]
#![allow(unsafe_code)]

#[path = "support/binary.rs"]
mod binary;
#[path = "support/spinning.rs"]
mod spinning;

use spinning::Run;
use std::fs::{self, File};
use std::os::windows::{io::AsRawHandle, process::CommandExt};
use std::{env, process::Command};
use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::{
    CHAR_INFO, COORD, CTRL_C_EVENT, ENABLE_VIRTUAL_TERMINAL_PROCESSING, FOREGROUND_BLUE, FOREGROUND_GREEN,
    FOREGROUND_RED, GenerateConsoleCtrlEvent, GetConsoleMode, INPUT_RECORD, INPUT_RECORD_0, KEY_EVENT,
    KEY_EVENT_RECORD, KEY_EVENT_RECORD_0, ReadConsoleOutputW, SMALL_RECT, SetConsoleCtrlHandler, WriteConsoleInputW,
};
use windows_sys::Win32::System::Threading::CREATE_NO_WINDOW;
use windows_sys::core::BOOL;

/// Runs the test `name` again, in a process with a hidden console of its own, and there calls `test`.
/// Ctrl-C reaches every process of a console, so that must not be the one in which Cargo runs.
fn in_own_console(name: &str, test: impl FnOnce()) {
    const IS_INSIDE: &str = "MCJIT_TEST_HAS_CONSOLE";
    if env::var_os(IS_INSIDE).is_some() {
        return test();
    }
    let mut command = Command::new(env::current_exe().unwrap());
    let output = command.args([name, "--exact"]).env(IS_INSIDE, "1").creation_flags(CREATE_NO_WINDOW).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains(" 1 passed"), "{report}");
}

fn open(device: &str) -> File {
    File::options().read(true).write(true).open(device).unwrap()
}

/// Runs `source` with all three streams on the console, and returns its exit status.
fn run_on_console(source: &str) -> Option<i32> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.c"), source).unwrap();
    let mut command = binary::mcjit();
    command.args(["run", "a.c"]).current_dir(&folder).env_remove("NO_COLOR").env_remove("TERM");
    command.stdin(open("CONIN$")).stdout(open("CONOUT$")).stderr(open("CONOUT$")).status().unwrap().code()
}

/// Returns the first cells of a row of the screen.
fn cells(row: i16) -> [CHAR_INFO; 60] {
    let mut cells = [CHAR_INFO::default(); 60];
    let (screen, size) = (open("CONOUT$"), COORD { X: cells.len() as i16, Y: 1 });
    let mut area = SMALL_RECT { Left: 0, Top: row, Right: size.X - 1, Bottom: row };
    // SAFETY: `size` is that of `cells`.
    let is_read =
        unsafe { ReadConsoleOutputW(screen.as_raw_handle(), cells.as_mut_ptr(), size, COORD::default(), &mut area) };
    assert_ne!(is_read, 0);
    cells
}

fn text(row: i16) -> String {
    // SAFETY: the wide call has filled in the wide character.
    String::from_utf16_lossy(&cells(row).map(|cell| unsafe { cell.Char.UnicodeChar })).trim_end().to_owned()
}

fn type_keys(keys: &str) {
    const ENTER: u16 = 13;
    for key in keys.encode_utf16() {
        let press = KEY_EVENT_RECORD {
            bKeyDown: true.into(),
            wRepeatCount: 1,
            wVirtualKeyCode: if key == ENTER { ENTER } else { 0 },
            uChar: KEY_EVENT_RECORD_0 { UnicodeChar: key },
            ..Default::default()
        };
        let record = INPUT_RECORD { EventType: KEY_EVENT as u16, Event: INPUT_RECORD_0 { KeyEvent: press } };
        // SAFETY: the call reads one record.
        assert_ne!(unsafe { WriteConsoleInputW(open("CONIN$").as_raw_handle(), &record, 1, &mut 0) }, 0);
    }
}

fn press_ctrl_c() {
    // SAFETY: the call takes only numbers.
    assert_ne!(unsafe { GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0) }, 0);
}

/// Lets Ctrl-C pass this process by, but not the ones that it starts.
fn survive_ctrl_c() {
    extern "system" fn handled(_: u32) -> BOOL {
        true.into()
    }
    // SAFETY: the handler has the right signature. No handler stands for the inherited order to ignore Ctrl-C.
    assert!(unsafe { SetConsoleCtrlHandler(Some(handled), 1) != 0 && SetConsoleCtrlHandler(None, 0) != 0 });
}

#[test]
fn any_byte_can_be_printed() {
    in_own_console("any_byte_can_be_printed", || {
        let source = r#"#include <stdio.h>
int main(void) { puts("æ\xe6!"); fputs("\xff", stderr); fputc(0xc3, stderr); fputc(0xb8, stderr); }"#;
        assert_eq!(run_on_console(source), Some(0));
        assert_eq!([text(0), text(1)], ["æ\u{fffd}!", "\u{fffd}ø"]);
    });
}

#[test]
fn a_typed_line_ends_as_in_c() {
    in_own_console("a_typed_line_ends_as_in_c", || {
        let source = r#"#include <stdio.h>
#include <string.h>
int main(void) { char line[9]; return strcmp(fgets(line, 9, stdin), "på\n") ? 1 : 7; }"#;
        type_keys("på\r");
        assert_eq!(run_on_console(source), Some(7));
    });
}

#[test]
fn a_message_starts_on_its_own_line() {
    in_own_console("a_message_starts_on_its_own_line", || {
        assert_eq!(run_on_console("void main() { int zero; zero = 0; print 1; print 1 / zero; }"), Some(3));
        assert_eq!(text(0), "1");
        assert!(text(1).starts_with("error: "), "{}", text(1));
    });
}

#[test]
fn a_compile_error_is_red() {
    in_own_console("a_compile_error_is_red", || {
        assert_eq!(run_on_console("void main() { print x; }"), Some(1));
        let mut mode = 0;
        // SAFETY: the call writes one number.
        assert_ne!(unsafe { GetConsoleMode(open("CONOUT$").as_raw_handle(), &mut mode) }, 0);
        assert_ne!(mode & ENABLE_VIRTUAL_TERMINAL_PROCESSING, 0, "the console was not told to obey escape codes");
        let colour = cells(0)[0].Attributes & (FOREGROUND_RED | FOREGROUND_GREEN | FOREGROUND_BLUE);
        // Wine 8 accepts that mode, but then shows the codes as text.
        assert!(colour == FOREGROUND_RED || text(0).contains("\x1b[91merror"), "{:?}", text(0));
    });
}

#[test]
fn ctrl_c_loses_no_output_in_any_engine() {
    in_own_console("ctrl_c_loses_no_output_in_any_engine", || {
        survive_ctrl_c();
        for flags in [&["--interp"][..], &["--jit"], &["--baseline"], &[]] {
            let run = Run::spinning(binary::mcjit(), flags);
            press_ctrl_c();
            let (status, output) = run.end();
            assert_eq!((status.code(), output.as_str()), (Some(STATUS_CONTROL_C_EXIT), "42 "), "{flags:?}");
        }
    });
}

#[test]
fn a_full_pipe_does_not_keep_the_run_alive() {
    in_own_console("a_full_pipe_does_not_keep_the_run_alive", || {
        survive_ctrl_c();
        let run = Run::blocked(binary::mcjit());
        press_ctrl_c();
        assert_eq!(run.end().0.code(), Some(STATUS_CONTROL_C_EXIT));
    });
}
