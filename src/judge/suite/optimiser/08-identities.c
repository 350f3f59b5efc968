// Adding or subtracting 0, and multiplying or dividing by 1, take no instruction. The second run tries what does.
// args: 0
// steps: 60
// args: 6
void main(int n) {
  if (n == 0) {
    n = 9;
    print n + 0 + 0 + 0 + 0 + 0 + 0;
    print n - 0 - 0 - 0 - 0 - 0 - 0;
    print n * 1 * 1 * 1 * 1 * 1 * 1;
    print n / 1 / 1 / 1 / 1 / 1 / 1;
  } else {
    print 0 - n;
    print 1 / n;
    print n % 1;
    print n * 0;
    print n + 1;
    print n - 1;
    print n == 0;
    print n == 1;
    print n + (n < 9 || 0);
    print n * (n < 0 && 1);
  }
}
