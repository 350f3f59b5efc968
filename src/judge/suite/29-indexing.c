// Computed indices, pointers to elements, and arrays of pointers.
void main() {
  int a[3];
  int *ps[2];
  int *p;
  int i;
  a[0] = 2;
  a[1] = 0;
  a[2] = 1;
  print a[a[a[0]]];
  p = &a[1];
  print p[1];
  print *(p + 1);
  print *a;
  ps[0] = a;
  ps[1] = &i;
  *ps[1] = 0;
  print ps[0][2];
  a[i = i + 1] = 7;
  print i;
  print a[1];
}
