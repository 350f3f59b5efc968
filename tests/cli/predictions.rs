//! Whatever a correct C program does with its pointers, the JIT's predictions for them hold.

use crate::Folder;

/// Sends pointers to five kinds of object through copies, unions, integers and variadic calls.
const SOURCE: &str = r#"
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int global[8];
static void copy(void *to, const void *from, int n) { while (n--) ((char *)to)[n] = ((const char *)from)[n]; }
static void bump(int n, ...) { va_list list; va_start(list, n); while (n--) ++*va_arg(list, int *); va_end(list); }
static int by_target(const void *a, const void *b) { return **(int *const *)a - **(int *const *)b; }
static int visit(int depth, int *outer) {
  int local[8] = {0}, single = 0, *heap = calloc(8, sizeof *heap), *all[] = {local, global, heap, outer, &single};
  for (int i = 0; i < 5; i++) {
    int *p = all[i], *q = global;
    union { int *pointer; long long wide; double real; } a = {p}, b;
    uintptr_t bits = (uintptr_t)p;
    memcpy(&q, &p, sizeof p - (i > 9)), ++*q;
    q = global, copy(&q, &p, sizeof p), ++*q;
    b.wide = a.wide, ++*b.pointer;
    b.real = a.real, ++*b.pointer;
    ++*(int *)((bits | 1) & ~(uintptr_t)3);
    ++*(int *)((bits + 3) / 4 * 4);
    ++*(int *)(bits >> 2 << 2);
    ++*(int *)((bits ^ (uintptr_t)global) ^ (uintptr_t)global);
    ++*(int *)(uintptr_t)(unsigned long long)bits;
    bump(2, p, local);
  }
  qsort(all, 5, sizeof *all, by_target);
  return *all[0] + *all[4] + (depth ? visit(depth - 1, local + 1) : 0);
}
int main(void) { int first = 0; printf("%d\n", visit(3, &first)); }
"#;

#[test]
fn pointers_that_travel_cause_no_restart() {
    let done = Folder::with("a.c", SOURCE).run("run a.c -w --jit --stats");
    done.prints("145\n");
    assert!(done.stderr.contains("tier: optimised") && !done.stderr.contains("recompiled"), "{}", done.stderr);
}

#[test]
fn an_index_that_is_counted_from_a_large_number_causes_no_restart() {
    let source = "#include <stdio.h>
        int a[64], zero[2];
        int main(void) {
          zero[0] = 3; while (zero[0] * zero[0]) zero[0]--;
          for (int k = 2147483500; k != 2147483540 + zero[0]; k++) { int i = k - 2147483500; a[i] += k % 7; }
          print a[39];
        }";
    let done = Folder::with("a.c", source).run("run a.c --jit --stats");
    done.prints("5 ");
    assert!(done.stderr.contains("tier: optimised") && !done.stderr.contains("recompiled"), "{}", done.stderr);
}
