// An `INCSP 0` goes, and two `INCSP`s that meet become one, unless a label stands between them.
// args: 20
// steps: 495
int n;

void main(int rounds) {
  n = rounds;
  while (n) {
    int a;
    { int b; { int c; { int d; { { { { n = n - 1; } } } } } } }
    if (n == 3) { int e; e = 30; print e; }
  }
  int after;
  after = 7;
  print after;
}
