// The right operand runs only if the left one does not decide.
// args: 0
// args: 1
void main(int n) {
  int x;
  x = 0;
  print n && (x = 1);
  print x;
  x = 0;
  print n || (x = 1);
  print x;
  if (n != 0 && 10 / n > 1) print 2;
  if (n == 0 || 10 / n > 1) print 3;
}
