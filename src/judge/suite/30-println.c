// A line ends, and the stack stays as it was.
void main() {
  print 1;
  println;
  int x;
  x = 2;
  print x;
  println;
}
