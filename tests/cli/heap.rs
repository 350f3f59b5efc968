//! The allocator of the C library. Its work is counted in steps, so no test here depends on a clock.

use crate::Folder;

fn program(text: &str) -> Folder {
    Folder::with("a.c", format!("#include <stdio.h>\n#include <stdlib.h>\n{text}"))
}

/// Allocates, resizes and frees at random in a heap that is often full. Each block holds its own number.
const CHURN: &str = r#"
int *blocks[64], sizes[64];
unsigned seed;
int below(int n) { seed = seed * 1103515245 + 12345; return (int)(seed / 65536) % n; }
int main(int first) {
  int refused = 0;
  seed = first;
  for (int round = 0; round < 3000; round++) {
    int k = below(64), size = below(4) ? below(12) + 1 : below(300) + 1, *block;
    for (int i = 0; i < sizes[k]; i++) if (blocks[k][i] != k) return printf("block %d is damaged", k);
    if (!below(3)) { free(blocks[k]); blocks[k] = NULL, sizes[k] = 0; continue; }
    if (!(block = realloc(blocks[k], size * sizeof *block))) { refused++; continue; }
    for (int i = sizes[k]; i < size; i++) block[i] = k;
    blocks[k] = block, sizes[k] = size;
  }
  for (int k = 0; k < 64; k++) free(blocks[k]);
  printf("%d %d", refused > 0, malloc(4 * 1995) != NULL);
}"#;

#[test]
fn blocks_never_overlap_and_join_into_the_whole_heap_again() {
    let folder = program(CHURN);
    for flags in ["1 --jit", "2 --jit", "3 --jit", "4 --interp"] {
        folder.run(&format!("run a.c --heap 2000 {flags}")).prints("1 1");
    }
}

#[test]
fn the_work_grows_with_the_number_of_calls() {
    let bodies = [
        // Freed blocks that are all too small, whether or not they can be joined.
        "for (i = 0; i < n; i++) p[i] = malloc(1100); for (i = 0; i < n; i++) free(p[i]); for (i = 0; i < n; i++) malloc(1140);",
        "for (i = 0; i < n; i++) p[i] = malloc(1100), malloc(1); for (i = 0; i < n; i++) free(p[i]); for (i = 0; i < n; i++) malloc(1101);",
        // Two arrays that grow by turns.
        "for (i = 1; i < n; i++) p[0] = realloc(p[0], 4 * i), p[1] = realloc(p[1], 4 * i), malloc(3);",
        // Requests that fail.
        "for (i = 0; i < n; i++) p[i] = malloc(2); for (i = 0; i < n; i += 2) free(p[i]), malloc(4 * 8388600);",
    ];
    for body in bodies {
        let folder = program(&format!("int *p[4000], i; int main(int n) {{ {body} }}"));
        let steps = |n: u32| -> u64 {
            let done = folder.run(&format!("run a.c {n} --interp --max-steps 100000000 --stats"));
            assert_eq!(done.status, 0, "{done:?}");
            done.stderr.lines().find_map(|line| line.strip_prefix("steps: ")).unwrap().parse().unwrap()
        };
        assert!(steps(4000) < 6 * steps(1000), "{body}");
    }
}

/// A copy is one step, however long it is.
#[test]
fn a_block_that_grows_byte_by_byte_seldom_moves() {
    let text = r#"int main(void) {
      int moves = 0;
      char *block = NULL, *other = NULL;
      for (int size = 1; size < 20000; size++) {
        char *old = block;
        block = realloc(block, size), other = realloc(other, size);
        moves += block != old;
      }
      printf("%d", moves < 40);
    }"#;
    program(text).run("run a.c").prints("1");
}

#[test]
fn a_block_grows_where_it_lies_if_the_next_is_free() {
    let text = r#"int main(void) {
      int *a = malloc(2000), *b = malloc(2000), *c = malloc(2000);
      free(b);
      printf("%d %d", realloc(a, 4000) == a, realloc(c, 50000) == c);
    }"#;
    program(text).run("run a.c --check").prints("1 1");
}

#[test]
fn room_to_spare_takes_little_of_a_crowded_heap() {
    let text = r#"int main(void) {
      int *a = malloc(12000);
      malloc(1);
      printf("%d", realloc(a, 12020) && malloc(8000) && malloc(8000));
    }"#;
    program(text).run("run a.c --heap 8400").prints("1");
}

#[test]
fn a_zero_just_past_a_block_does_not_end_the_run() {
    let text = r#"int main(void) {
      char *s = malloc(44), *t = malloc(44), *u = malloc(44);
      s[44] = 0, t[0] = 1;
      free(u), free(t), free(s);
      printf("%d", malloc(44) == s);
    }"#;
    program(text).run("run a.c").prints("1");
}

#[test]
fn every_block_is_aligned_for_a_double() {
    let text = r#"int main(void) {
      int odd = 0;
      for (int size = 0; size < 3000; size += 37) odd |= (int)malloc(size) % 8, odd |= (int)realloc(malloc(5), size + 1) % 8;
      printf("%d", odd);
    }"#;
    program(text).run("run a.c").prints("0");
}

#[test]
fn the_memory_grows_with_the_globals_unless_its_size_is_given() {
    let source = "#include <stdio.h>\n#include <stdlib.h>\nstatic double table[3000][3000];
        int main(void) { table[2999][2999] = 2; printf(\"%d %g\", malloc(80 << 20) != 0, table[2999][2999]); }";
    let folder = Folder::with("a.c", source);
    folder.run("run a.c").prints("1 2");
    folder.run("run a.c --heap 30000000").prints("1 2");
    folder.run("run a.c --stack 30000000 -w").prints("0 2");
}
