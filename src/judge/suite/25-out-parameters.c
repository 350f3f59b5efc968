// A pointer reaches into the frame of a caller.
void swap(int *p, int *q) {
  int t;
  t = *p;
  *p = *q;
  *q = t;
}

void main() {
  int a;
  int b;
  a = 1;
  b = 2;
  swap(&a, &b);
  print a;
  print b;
}
