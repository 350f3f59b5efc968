#include <stdio.h>

int main(void) {
  int n = getchar();
  int a[n];
  n = 5000000000 / 2;
}
