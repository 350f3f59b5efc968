int twice(int n) { return 2 * n; }
int twice(int n) { return n + n; }
void main() {
  int count;
  print coutn + coutn;
  twise(1);
  twice(1, 2);
  print twice;
  count(1);
  putchar(1);
}
