void nothing() {}
void main() {
  int n; int *p;
  n = 1; p = n;
  n = p;
  print *n;
  print nothing();
}
