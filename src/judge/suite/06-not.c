// Negation gives exactly 0 or 1, and so do the named constants.
// args: 0
// args: 1
// args: 5
// args: -3
void main(int n) {
  print !n;
  print !(n < 1);
  print n == 0;
  print n != 1;
  print n == 1;
  print true;
  print false;
  print !5;
  print 3 < 3;
  print 3 <= 3;
}
