// x++ and x-- give the old value, and compute the address once.
// args: 5
void main(int n) {
  int a[2];
  print n++;
  print n;
  print n--;
  print n;
  a[0] = 10;
  a[1] = 20;
  n = 0;
  a[n++]++;
  print n;
  print a[0];
  print a[1];
}
