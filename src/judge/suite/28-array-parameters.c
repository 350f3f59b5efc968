// An array is passed as a pointer, and a return frees a local array.
void fill(int a[], int n) {
  while (n > 0) {
    n = n - 1;
    a[n] = n * n;
  }
}

int last(int *p, int n) {
  int copy[2];
  copy[1] = p[n - 1];
  return copy[1];
}

void main() {
  int a[4];
  fill(a, 4);
  {
    int b[3];
    fill(b, 3);
    print last(b, 3);
  }
  int x;
  x = last(a, 4);
  print x;
}
