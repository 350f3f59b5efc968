// A result replaces the arguments, whatever lies below them.
int seven() {
  return 7;
}

int minus(int a, int b) {
  int d;
  d = a - b;
  return d;
}

void main() {
  print seven();
  print 100 - minus(9, 2);
  print minus(minus(20, 1), minus(seven(), 3));
  minus(1, 2);
}
