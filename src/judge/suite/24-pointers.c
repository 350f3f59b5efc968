// Reading and writing through pointers to locals, parameters and globals.
// args: 5
int g;

void main(int n) {
  int x;
  int *p;
  int **q;
  p = &x;
  *p = 11;
  print x;
  p = &n;
  print *p;
  q = &p;
  *q = &g;
  **q = 12;
  print g;
  print *&x;
  print p == &g;
  print &*p == &x;
  p = null;
  print p == null;
  print &g == null;
}
