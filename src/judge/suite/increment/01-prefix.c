// ++x and --x give the new value.
// args: 5
void main(int n) {
  print ++n;
  print n;
  print --n;
  print n;
  ++n;
  int x;
  x = n;
  print x;
}
