// The offsets of globals that follow an array.
// args: 9
int before;
int a[3];
int between;
int b[2];
int after;

void main(int n) {
  before = 1;
  between = 2;
  after = 3;
  a[0] = 10;
  a[2] = 12;
  b[0] = 20;
  b[1] = 21;
  print before;
  print a[0];
  print a[2];
  print between;
  print b[0];
  print b[1];
  print after;
  print n;
}
