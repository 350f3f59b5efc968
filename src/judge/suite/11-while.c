// A loop runs no, one or many times, and leaves the stack as it was.
// args: 0
// args: 1
// args: 4
void main(int n) {
  int i;
  i = 0;
  while (i < n) {
    print i;
    i = i + 1;
  }
  while (n)
    n = n - 1;
  while (0)
    print 99;
  int after;
  after = 50;
  print after + i + n;
}
