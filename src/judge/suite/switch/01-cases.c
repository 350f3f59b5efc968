// One case runs, or none, and no case falls through.
// args: 1
// args: 2
// args: 5
// args: 3
void main(int n) {
  switch (n) {
    case 1: { print 10; }
    case 5: { int x; x = 50; print x; }
    case 2: { print 20; }
  }
  int after;
  after = 7;
  print after;
}
