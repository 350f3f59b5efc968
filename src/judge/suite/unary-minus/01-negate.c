// Negation binds tighter than any binary operator.
// args: 5
// args: -3
void main(int n) {
  print -n;
  print -n + 1;
  print 2 - (-n);
  print -(n + 1);
}
