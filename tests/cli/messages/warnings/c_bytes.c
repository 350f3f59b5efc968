#include <stdio.h>
#include <string.h>

int first(void *p) { return *(char *)p; }

int main(void) {
  union { int word; char bytes[4]; } u;
  int a[2], n = sizeof a;
  u.word = first(a);
  memset(a, u.bytes[0], 8);
  printf("%d %ld", n, 100000L * 100000);
}
