// Everything together.
// args: 6
int a[8];

void insert(int *end, int n, int value) {
  while (n > 0 && a[n - 1] > value) {
    a[n] = a[n - 1];
    n = n - 1;
  }
  a[n] = value;
  *end = *end + 1;
}

void main(int n) {
  int size;
  size = 0;
  while (size < n)
    insert(&size, size, (size * 5 + 3) % 7);
  while (n != 0)
    print a[n = n - 1];
}
