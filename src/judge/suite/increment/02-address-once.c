// The address of the operand is computed once.
void main() {
  int a[3];
  int i;
  a[0] = 10;
  a[1] = 20;
  a[2] = 30;
  i = 0;
  print ++a[++i];
  print i;
  print --a[--i];
  print i;
  print a[0] + a[1] + a[2];
}
