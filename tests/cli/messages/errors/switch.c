void main() {
  int x;
  x = 1;
  switch (x) { case 1: print 1; case 1: print 2; case x: print 3; }
  switch (x) { print 1; }
  case 2: print 4;
}
