//! Where `view` puts its window: `--from` and `--until`.

use super::Folder;
use serde_json::Value;

const LATE: &str = "void main(int n) {
  int i;
  for (i = 0; i < n; i = i + 1)
    if (i == 900)
      print i;
  // The end.
  print 1 / (n - i);
}";

/// Returns the data of the page of `late.c`.
fn page(words: &str) -> Value {
    let page = Folder::with("late.c", LATE).run(&format!("view late.c {words} --max-steps 100 -o -")).stdout;
    let data = page.split_once("type=\"application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str(data).unwrap()
}

/// Returns the line of each step in the window.
fn lines(data: &Value) -> Vec<u64> {
    let (mut pc, instructions) = (0, data["program"]["instructions"].as_array().unwrap());
    let line = |difference: &Value| {
        pc += difference.as_i64().unwrap();
        instructions.iter().find(|instruction| instruction[0] == pc).unwrap()[4][1].as_u64().unwrap()
    };
    data["run"]["steps"]["pc"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn until_puts_the_first_step_of_a_line_in_the_middle() {
    let data = page("1000 --until 5");
    assert_eq!(lines(&data).iter().position(|&line| line == 5), Some(50));
    assert_eq!(data["focus"], data["run"]["first"].as_u64().unwrap() + 50);
    assert_eq!(page("1000 --until late.c:5")["focus"], data["focus"]);
    let later = page("1000 --until 4 --from 5,000")["focus"].as_u64().unwrap();
    assert!((5000..5040).contains(&later), "{later}");
}

#[test]
fn from_end_holds_the_last_steps() {
    let data = page("1000 --from end");
    assert_eq!((lines(&data).len(), data["run"]["ending"]["kind"].as_str()), (101, Some("fault")));
    assert_eq!(data["focus"], data["run"]["first"].as_u64().unwrap() + 100);
    assert_eq!(page("1000 --from 12,345")["run"]["first"], 12345);
}

#[test]
fn a_place_that_cannot_be_found_is_an_error() {
    let folder = Folder::with("late.c", LATE);
    folder.write("a.out", "0 1 25");
    for (words, message) in [
        ("late.c 5 --until 5", "the run does not reach late.c:5"),
        ("late.c 5 --until 6", "late.c:6 has no code"),
        ("late.c 5 --until 0", "late.c:0 has no code"),
        ("late.c 5 --until te.c:5", "the program has no file te.c"),
        ("late.c 5 --until five", "takes a line"),
        ("late.c 5 --until 4 --from end", "cannot be used with"),
        ("late.c 5 --from 1,5", "the number of a step"),
        ("a.out --until 1", "numeric code has no lines"),
    ] {
        folder.run(&format!("view {words}")).fails(2, message);
    }
    assert!(!folder.path("late.html").exists());
}
