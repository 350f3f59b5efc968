// Each kind of return, from each depth of blocks.
// args: 0
// args: 1
// args: 2
void bare() {
  return;
}

void early(int n) {
  int x;
  x = 10;
  if (n == 0)
    return;
  {
    int y;
    y = 20;
    if (n == 1)
      return;
    print x + y;
  }
}

int search(int n) {
  int i;
  i = 0;
  while (i < 2) {
    int square;
    square = i * i;
    if (i == n)
      return square + 40;
    i = i + 1;
  }
  return -1;
}

void main(int n) {
  bare();
  early(n);
  print search(n);
  if (n == 1)
    return;
  print n;
}
