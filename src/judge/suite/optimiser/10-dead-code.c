// A constant test takes no branch, and the code that it skips may go. Code after a label must stay.
// args: 20
// steps: 750
int n;

int countdown() {
  while (true) {
    if (false) print 1;
    if (0) { print 2; return 3; }
    while (false) print 4;
    if (true) n = n - 1; else print 5;
    if (false) print 6;
    while (0) print 7;
    if (2) { if (-1) { if (n == 0) { return 8; print 9; } } }
    if (false) return 10;
  }
  return 11;
}

void main(int rounds) {
  n = rounds;
  print countdown();
  if (n < 0) { return; print 12; }
  print 13;
  return;
  print 14;
}
