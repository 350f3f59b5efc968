// Precedence, grouping and constant operands.
// args: 20 6 2
// args: -7 3 5
void main(int a, int b, int c) {
  print a - b - c;
  print a - (b - c);
  print a + b * c;
  print a / b * c;
  print a + b < a * c == 1;
  print 0 - a;
  print a - 0;
  print 0 + a;
  print a * 0;
  print 1 * a;
  print a / 1;
  print 1 / a;
  print a % 1;
  print a / 2;
  print a % 2;
  print 7 - 2;
  print -7 / 2;
  print -7 % 2;
}
