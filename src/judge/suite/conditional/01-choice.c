// Exactly one branch of ?: runs, and leaves one value.
// args: 0
// args: 1
// args: 5
void main(int n) {
  int x;
  x = 0;
  print (n ? 10 : 20);
  print 100 + (n > 1 ? 1 : (n > 0 ? 2 : 3));
  print (n ? (x = x + 1) : (x = x + 2));
  print x;
}
