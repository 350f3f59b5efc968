int *first() {
  int a[4];
  a[4] = 1;
  return a;
}

void main(int n) {
  if (n = 0) print 1;
  while (n > 0);
  print 0 < n < 3;
  n == 5;
  print n / 0;
  switch (n) {
    case 1: print 1;
    case 2: print 2; break;
  }
}
