// The first and last elements of an array do not overlap its neighbours.
void main() {
  int before;
  int a[3];
  int one[1];
  int after;
  before = 1;
  after = 2;
  a[0] = 10;
  a[1] = 11;
  a[2] = 12;
  one[0] = 13;
  print before;
  print a[0];
  print a[1];
  print a[2];
  print one[0];
  print after;
}
