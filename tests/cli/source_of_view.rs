//! The files that `view CODE --source FILE` refuses. The browser tests look at its page.

use super::Folder;

#[test]
fn files_that_do_not_fit_are_errors_and_stay_as_they_are() {
    let source = "void main(int n) { print n; }";
    let folder = Folder::with("a.c", source);
    folder.write("a.out", "24 19 1 5 25 13 11 22 21 1");
    for (words, message) in [
        ("a.c --source a.out 5", "a.c is source"),
        ("a.out --source a.out 5", "a.out is stack code"),
        ("a.out --source a.c", "takes 1 argument, but is given 0"),
        ("a.out --source a.c 5 -o a.c", "would overwrite the input"),
    ] {
        folder.run(&format!("view {words}")).fails(2, message);
    }
    assert_eq!(folder.read("a.c"), source);
    assert!(!folder.path("a.html").exists());
}
