#include <stdio.h>
int main(void) {
  _Complex c;
  _Atomic int a;
  _Thread_local static int t;
  unsigned __int128 w;
  double i = 2.0i;
  asm("nop");
  __asm__ volatile("" ::: "memory");
  void *p = &&end;
  goto *p;
  int inner(void) { return 1; }
}
