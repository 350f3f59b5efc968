// The body runs before the first test.
// args: 0
// args: 3
void main(int n) {
  do {
    int x;
    x = n * 2;
    print x;
    n = n - 1;
  } while (n > 0);
  int after;
  after = 50;
  print after + n;
}
