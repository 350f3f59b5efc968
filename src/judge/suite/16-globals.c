// Each global has a word of its own, below the arguments.
// args: 6
int g;
int h;

void main(int n) {
  int x;
  g = 1;
  h = 2;
  x = 3;
  print g;
  print h;
  print x;
  print n;
  {
    int g;
    g = 4;
    print g;
  }
  print g;
}
