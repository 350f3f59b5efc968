#pragma once

struct flags { int on : 1; } flags;
int size, outside[size];

int main(int n) {
  goto inside;
  int a[n], b[n] = {0};
  static int c[n];
inside:
  switch (n) { int e[n]; case 1: ; }
  switch (n) { case 1 ... 5: case 5: ; }
  n = n % 1.5;
  n = _Generic(n, float: 1);
  _Alignas(3) int odd;
  char *p = (char *)1.5;
  int *q = &flags.on;
  __sync_fetch_and_add(&n, 1);
  __builtin_apply_args();
}

void member(int n) {
  struct { int d[n]; } s;
}
