#include <stdio.h>
struct p { int x; } s, *q;
const int k = 1;
int main(void) {
  int *i = 1;
  char *t = i;
  s = 1;
  k = 2;
  q.x = 1;
  s.y = 1;
  *k;
  if (s) {}
  q * 2;
  (struct p)1;
  k();
  int a[2]; a = a;
  k ? q : s;
  struct unknown *v = 0; v + 1;
  return;
}
