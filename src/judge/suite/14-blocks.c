// A block frees its variables, and later ones reuse their words.
// args: 3
void main(int n) {
  int a;
  a = 1;
  {
    int b;
    int c;
    b = 2;
    c = 3;
    print a + b * c;
  }
  { }
  int d;
  d = 4;
  while (n > 0) {
    int e;
    e = n * 10;
    if (n == 2) {
      int f;
      f = e + 1;
      print f;
    }
    print e + d;
    n = n - 1;
  }
}
