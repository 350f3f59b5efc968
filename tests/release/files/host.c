#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int *total = calloc(1, sizeof *total), n;
  while (scanf("%d", &n) == 1) *total += n;
  FILE *log = argc > 2 ? fopen(argv[2], "w") : NULL;
  if (log) fprintf(log, "%d", *total);
  printf("%s %d\n", argv[1], *total);
  fputs("done", stderr);
  return 7;
}
