use super::{HostCall::*, *};
use crate::World;
use std::{cell::RefCell, fs, path::Path};

const READ: i32 = 1;
const CREATE: i32 = 2 + 4;
const APPEND: i32 = 2 + 8;
const DENIED: i32 = -13;

/// Makes a call whose buffer holds `text`, and returns the result and the buffer.
fn call(world: &mut World<'_>, call: HostCall, first: i32, text: &str) -> (i32, String) {
    let mut memory: Vec<i32> = text.bytes().map(i32::from).collect();
    let result =
        world.host_call(HostOp { call, is_packed: false }, [first, 0, text.len() as i32], &mut memory).unwrap();
    (result, memory.iter().map(|&word| char::from(word as u8)).collect())
}

#[test]
fn a_buffer_must_lie_in_the_memory() {
    let words = |start, length| {
        HostOp { call: Read, is_packed: false }
            .buffer([0, start, length], 10)
            .map(|buffer| buffer.map(|buffer| buffer.words()))
    };
    assert_eq!(words(4, 6), Ok(Some(4..10)));
    assert_eq!(words(-5, 0), Ok(None));
    for (start, length, stray) in [(4, 7, 10), (4, -1, 10), (-1, 2, -1), (10, 1, 10), (i32::MAX, i32::MAX, i32::MAX)] {
        assert_eq!(words(start, length), Err(FaultKind::BadAddress(stray)));
    }
    assert_eq!(HostOp { call: Seek, is_packed: false }.buffer([3, -100, 2], 10), Ok(None));
}

#[test]
fn a_restart_after_any_step_is_invisible() {
    type Step = fn(&mut World<'_>);
    let steps: [Step; 13] = [
        |world| world.output.push_byte(b'>'),
        |world| assert_eq!(call(world, Read, 0, "..."), (3, "abc".into())),
        |world| assert_eq!(call(world, Open, 3 * 32 + APPEND, "log").0, 0),
        |world| assert_eq!(call(world, Write, 3, "one").0, 3),
        |world| assert_eq!(call(world, Write, 2, "oops").0, 4),
        |world| assert_eq!(call(world, Write, 1, "ok").0, 2),
        |world| assert_eq!(call(world, Close, 1, "").0, 0),
        |world| world.output.push_int(404),
        |world| assert_eq!(call(world, Open, 32 + CREATE, "out").0, 0),
        |world| world.output.push_int(7),
        |world| world.output.write(b"[trace]").unwrap(),
        |world| assert_eq!(call(world, Read, 0, "..."), (2, "de.".into())),
        |world| world.output.push_int(8),
    ];
    for first in 0..=steps.len() {
        let (mut sink, mut host) = (Vec::new(), MemoryHost::default());
        host.input.extend(b"abcde");
        let mut world = World::new(&mut sink).with_host(&mut host);
        for count in [first, first / 2, steps.len(), steps.len()] {
            world.restart().unwrap();
            steps[..count].iter().for_each(|step| step(&mut world));
        }
        world.output.flush().unwrap();
        drop(world);
        assert_eq!((&sink[..], &host.errors[..]), (&b">ok[trace]"[..], &b"oops"[..]));
        assert_eq!((host.file("log").unwrap(), host.file("out").unwrap()), (b"one".to_vec(), b"7 8 ".to_vec()));
    }
}

/// A sink that passes nothing on until it is flushed.
struct Lazy<'a>(Vec<u8>, &'a RefCell<Vec<u8>>);

impl io::Write for Lazy<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.borrow_mut().append(&mut self.0);
        Ok(())
    }
}

#[test]
fn what_was_printed_is_out_before_input_or_standard_error() {
    let screen = RefCell::default();
    let mut sink = Lazy(Vec::new(), &screen);
    let mut world = World::new(&mut sink);
    world.output.push_byte(b'?');
    call(&mut world, Read, 0, ".");
    assert_eq!(*screen.borrow(), b"?");
    world.output.push_byte(b'!');
    call(&mut world, Write, 2, ".");
    assert_eq!(*screen.borrow(), b"?!");
}

#[test]
fn a_tap_leaves_diverted_output_to_its_file() {
    let (mut sink, mut tapped, mut host) = (Vec::new(), Vec::new(), MemoryHost::default());
    let mut world = World::new(&mut sink).with_host(&mut host);
    call(&mut world, Open, 32 + CREATE, "out");
    world.output.push_int(1);
    world.output.tap().drain(&mut tapped).unwrap();
    world.output.flush().unwrap();
    drop(world);
    assert_eq!((sink, tapped, host.file("out").unwrap()), (vec![], vec![], b"1 ".to_vec()));
}

/// Makes `secret`, `granted/inside`, `granted/sub/` and `granted-too/secret`, and grants `granted`.
fn granted_folder(root: &Path) -> SystemHost {
    ["granted/sub", "granted-too"].iter().for_each(|folder| fs::create_dir_all(root.join(folder)).unwrap());
    for file in ["secret", "granted/inside", "granted-too/secret"] {
        fs::write(root.join(file), "text").unwrap();
    }
    let mut host = SystemHost::new(Vec::new());
    host.is_quiet = true;
    host.grant(&root.join("granted")).unwrap();
    host
}

#[test]
fn no_path_leads_out_of_a_granted_folder() {
    let root = tempfile::tempdir().unwrap();
    let (mut host, mut sink) = (granted_folder(root.path()), io::sink());
    let mut inside = vec!["granted/inside", "granted/./sub/../inside"];
    let mut outside = vec!["secret", "granted/../secret", "granted/sub/../../secret", "granted-too/secret"];
    if cfg!(windows) {
        inside.push(r"GRANTED\sub\..\inside");
        outside.push(r"granted\..\secret");
    }
    #[cfg(unix)]
    {
        let link = |target: &Path, name| std::os::unix::fs::symlink(target, root.path().join("granted").join(name));
        link(Path::new("inside"), "near").unwrap();
        link(Path::new(".."), "up").unwrap();
        link(root.path(), "absolute").unwrap();
        inside.push("granted/near");
        outside.extend(["granted/up/secret", "granted/absolute/secret"]);
    }
    let world = &mut World::new(&mut sink).with_host(&mut host);
    let full = |path| format!("{}/{path}", root.path().display());
    for path in inside {
        assert_eq!(call(world, Open, 3 * 32 + READ, &full(path)).0, 0, "{path}");
        assert_eq!(call(world, Read, 3, "....."), (4, "text.".into()));
    }
    assert_eq!(call(world, Open, 3 * 32 + READ, &full("granted/absent")).0, -2);
    for path in outside {
        let (path, own) = (full(path), full("granted/inside"));
        for mode in [READ, CREATE, APPEND] {
            assert_eq!(call(world, Open, 3 * 32 + mode, &path).0, DENIED, "{path}");
        }
        assert_eq!(call(world, Remove, 0, &path).0, DENIED, "{path}");
        assert_eq!(call(world, Rename, path.len() as i32, &format!("{path}{own}")).0, DENIED, "{path}");
        assert_eq!(call(world, Rename, own.len() as i32, &format!("{own}{path}")).0, DENIED, "{path}");
        assert_eq!(fs::read(path).unwrap(), b"text");
    }
}

#[cfg(unix)]
#[test]
fn a_dangling_link_creates_no_file_outside() {
    let root = tempfile::tempdir().unwrap();
    let (mut host, mut sink) = (granted_folder(root.path()), io::sink());
    let link = root.path().join("granted/link");
    std::os::unix::fs::symlink("../new", &link).unwrap();
    let world = &mut World::new(&mut sink).with_host(&mut host);
    assert_eq!(call(world, Open, 3 * 32 + CREATE, link.to_str().unwrap()).0, DENIED);
    assert!(!root.path().join("new").exists());
}
