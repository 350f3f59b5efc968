// Arguments arrive in order, as copies.
void none() {
  print 1;
}

void three(int a, int b, int c) {
  print a;
  print b;
  print c;
  a = 0;
}

void main() {
  int x;
  x = 2;
  none();
  three(x, 3, 4);
  int y;
  y = 5;
  print x + y;
}
