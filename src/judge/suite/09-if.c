// Any value but 0 is true, and exactly one branch runs.
// args: 0
// args: 1
// args: 5
// args: -1
void main(int n) {
  if (n)
    print 1;
  else
    print 2;
  if (n)
    print 3;
  if (!n)
    print 4;
  if (n > 0)
    if (n > 1)
      print 5;
    else
      print 6;
  if (0) print 7; else print 8;
  if (2) print 9; else print 10;
}
