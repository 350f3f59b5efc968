// `?:` with a constant test is only the arm that it chooses. The second run tries what must not be folded.
// args: 0
// steps: 70
// args: 1
void constants() {
  print true ? 10 : 11;
  print false ? 12 : 13;
  print 1 ? 14 : 15;
  print 0 ? 16 : 17;
  print 5 ? 18 : 19;
  print -1 ? 20 : 21;
  print 0 ? 22 : 23;
  print 2 ? 24 : 25;
  print false ? 26 : 27;
  print true ? 28 : 29;
  print 0 ? 30 : 31;
  print -7 ? 32 : 33;
}

void main(int n) {
  if (n == 0)
    constants();
  else {
    print true ? n : (n = 7);
    print false ? (n = 8) : n;
    print n ? 1 : 0;
    print n - 1 ? 2 : 3;
    print (n ? 0 : 1) ? 4 : 5;
    print (n ? 1 : 3) < 2;
    print (1 < 2 ? 6 : 7) + 10;
    print (2 < 1 ? 6 : 7) + 10;
    print (n = n + 1) ? 9 : 9;
    print n;
  }
}
