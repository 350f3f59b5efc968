//! The instructions of the extended machine, in listings and in the tools.

use crate::Folder;

#[test]
fn an_operand_has_a_name_that_comes_before_a_label() {
    let folder = Folder::with("a.lst", "add: CSTI 6; CSTI 7; OPI mul; CSTI 1; OPI add; CSTI 1; OPI 1; PRINTI; STOP");
    folder.run("run --interp a.lst").prints("42 ");
    let numbers = "0 6 0 7 1004 2 0 1 1004 0 0 1 1004 1 22 25";
    folder.run("asm a.lst -o -").prints(numbers);
    let listing = folder.run("disasm a.lst").stdout;
    assert!(listing.contains("OPI sub"), "{listing}");
    folder.pipe("asm -", &listing).prints(numbers);
    folder.pipe("asm -", "CSTI 1; OPD addd").fails(1, "did you mean `add`?");
    folder.pipe("asm -", "CSTI 1; LDP word").fails(1, "it has i8, u8, i16, u16, i32, i64");
}

#[test]
fn a_course_may_keep_its_own_instructions_and_labels() {
    let own = ".instruction LDP 1001 (a -> a a) = DUP\nopd: CSTI 3; LDP; ADD; PRINTI; GOTO CALLP; CALLP: STOP";
    let folder = Folder::with("a.lst", own);
    folder.run("run a.lst").prints("6 ");
    folder.pipe("asm -", &folder.run("disasm a.lst").stdout).prints("0 3 1001 1 22 16 7 25");
    folder.pipe("asm -", &format!("{own}; BYTEPTR 4")).fails(1, "`LDP` is declared with its opcode, 1001");
    folder.pipe("run -", "Opg 3\nCSTI 3\nPRINTI\nSTOP").prints("3 ");
}

const SHARE: &str = "#include <stddef.h>
struct pot { char tag; int total; };
long long share(double scale, char mark, int people) {
  struct pot pot;
  pot.total = scale * 2.5;
  return pot.total / (long long)people;
}
int main(void) { long long (*f)(double, char, int) = share; return f(1.5, -3, 0); }";

#[test]
fn each_tool_shows_values_by_their_types() {
    let folder = Folder::with("a.c", SHARE);
    for engine in crate::ENGINES {
        folder.run(&format!("run {engine} a.c")).fails(3, "in share(scale=1.5, mark=-3, people=0), called at a.c:8");
    }
    let trace = folder.run("trace --frames a.c").stdout;
    assert!(trace.contains("f=share | share: ") && trace.contains("scale=1.5 mark=-3 people=0 pot=( "), "{trace}");
    let listing = folder.run("compile --extended --emit listing a.c -o -").stdout;
    for part in ["function share(scale, mark, people)", "| &pot+4 scale*2.5 ^", "| pot.total", "| tolong(pot.total) ^"]
    {
        assert!(listing.contains(part), "no `{part}` in\n{listing}");
    }
}

#[test]
fn bytes_are_no_mistake_in_code_without_its_source() {
    let source = "#include <stddef.h>
        struct padded { char c; short s; int i; };
        int main(void) { struct padded a, b; char text[6]; text[5] = a.c = 1; b = a; return text[5] - b.c; }";
    let folder = Folder::with("a.c", source);
    for flag in ["", "--extended"] {
        folder.run(&format!("compile {flag} a.c -o a.out")).prints("");
        folder.run("run --check a.out").prints("");
    }
}
