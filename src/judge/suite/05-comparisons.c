// Each comparison gives exactly 0 or 1.
// args: 2 7
// args: 7 7
// args: 7 2
// args: -4 3
// args: 2147483647 -2
// args: -2147483647 2
void main(int a, int b) {
  print a == b;
  print a != b;
  print a < b;
  print a <= b;
  print a > b;
  print a >= b;
}
