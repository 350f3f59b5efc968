// args: 2
void main(int n) {
  while (n > 0) {
    print n;
    n = n - 1;
  }
}
