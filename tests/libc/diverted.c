#include <stdio.h>

int main(void) {
  puts("on the screen");
  freopen("log", "w", stdout);
  printf("in the file %d\n", 1);
  fprintf(stderr, "%d\n", (int)ftell(stdout));
  FILE *same = freopen("log", "a", stdout);
  fputs("and more", same);
  return 0;
}
