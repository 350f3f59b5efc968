#include <math.h>

struct flags { int on : 1; } flags;

int main(int n) {
  int a[n];
  n = 5000000000 / 2;
  long long big;
  float f;
  n = n * 1.5;
  n = sqrt(n);
  int *p = &flags.on;
}
