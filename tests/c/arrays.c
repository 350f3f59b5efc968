// Variable-length arrays and `alloca`. Each loop would fill the second stack if a way out of a block kept its array.
#include <alloca.h>
#include <stdio.h>
#include <string.h>

#define LARGE (n << 18)

static int trace(int, int[*][*]);
static int trace(int n, int m[n][n]) { int sum = 0; while (n--) sum += m[n][n]; return sum + sizeof *m; }
static int returns(int n) { char a[LARGE]; a[0] = n; if (n) return a[0]; return -1; }
static void ends(int n) { char a[LARGE]; a[0] = 0; }
static int takes(int n) { char *p = alloca(LARGE); *p = 3; if (n > 100) return 0; return *p; }

static int keeps(int n) {
  char *kept[3];
  for (int i = 0; i < 3; i++) { char scratch[n]; kept[i] = alloca(1); *kept[i] = i; memset(scratch, 9, n); }
  return *kept[0] + 10 * *kept[1] + 100 * *kept[2];
}

static int jumps(int n) {
  int rounds = 0;
again:;
  char outer[LARGE];
  outer[0] = 1;
  for (int i = 0; i < 20; i++) {
    { char a[LARGE], b[LARGE]; a[0] = b[0] = 2; goto next; }
  next:
    switch (i) { default: { char c[LARGE]; c[0] = 3; if (i % 2) continue; break; } }
    while (1) { char d[LARGE]; d[0] = 4; break; }
    rounds += ({ char e[LARGE]; e[0] = 0; e[0]; });
  }
  if ((rounds += outer[0]) < 20) goto again;
  return rounds;
}

int main(void) {
  int n = 4, sum = 0;
  for (int i = 0; i < 20; i++) ends(n), sum += returns(n) + takes(n);
  printf("%d %d %d\n", sum, keeps(n), jumps(n));

  typedef short row[n++];
  row a, grid[2][n];
  int square[n][n], (*rows)[n] = square, cube[3][n][2];
  for (int i = 0; i < n * n; i++) square[i / n][i % n] = i;
  rows++;
  printf("%d %d %d %d %d\n", (int)sizeof a, (int)sizeof grid, (int)sizeof(double[n][2]), (int)sizeof cube[0], trace(n, square));
  printf("%d %d %d\n", rows[1][2], (int)(&square[4] - rows), ((int (*)[n - 3])square)[3][1]);
  typeof(*(char (*)[n + 1])square) bytes;
  printf("%d\n", (int)sizeof bytes);
  int evaluated = 0;
  sum = sizeof square[evaluated++] + sizeof square[0][evaluated++];
  printf("%d %d\n", sum, evaluated);
}
