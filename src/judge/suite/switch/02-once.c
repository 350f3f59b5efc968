// The value is computed once, and a case may return.
int pick(int n) {
  switch (n = n + 1) {
    case 1: { print 10; }
    case 2: { return 20; }
    case 3: { print 30; }
  }
  return n;
}

void main() {
  int i;
  i = 0;
  while (i < 4) {
    print pick(i);
    i = i + 1;
  }
}
