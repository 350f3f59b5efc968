#include <stdio.h>

int main(void) {
  fprintf(stderr, "x");
  fputs("y", stderr);
}
