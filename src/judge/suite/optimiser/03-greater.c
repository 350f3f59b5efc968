// `>` on two constants is computed by the compiler. The second run tries what must not be folded.
// args: 0
// steps: 74
// args: 1
void constants() {
  print 11 > 22;
  print 22 > 11;
  print 7 > 7;
  print 0 > 0;
  print 0 > 1;
  print 1 > 0;
  print -1 > 0;
  print 0 > -1;
  print -5 > -3;
  print -3 > -5;
  print -4 > 4;
  print 1 > 1;
  print -2000000000 > 2000000000;
  print 2000000000 > -2000000000;
}

void main(int n) {
  if (n == 0)
    constants();
  else {
    if (11 > 22) print 33; else print 44;
    if (22 > 11) print 55; else print 66;
    if (7 > 7) print 77; else print 88;
    print n > 0;
    print 0 > n;
    print n > 1;
    print n + 1 > 2;
    print 2 > 1 + n;
    print (n && 0) > 1;
    print (n < 0 || 0) > 1;
    print (n > 0 || 0) > 0;
    print !(1 > 2);
  }
}
