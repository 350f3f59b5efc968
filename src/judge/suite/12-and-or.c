// The truth tables of && and ||.
// args: 0 0
// args: 0 1
// args: 1 0
// args: 1 1
void main(int a, int b) {
  print a && b;
  print a || b;
  print a * 5 && b;
  print a * 5 || b;
  print a || b && 0;
  if (a * 2 && b * 4) print 10; else print 11;
  if (a * 2 || b * 4) print 12; else print 13;
  if (!(a && b)) print 14;
  if (!(a || b)) print 15;
}
