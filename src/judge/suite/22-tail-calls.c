// A call in last position, with more, fewer or as many arguments as its caller.
// args: 4
int sum(int n, int total) {
  int next;
  next = n - 1;
  if (n == 0)
    return total;
  return sum(next, total + n);
}

int more(int n) {
  return sum(n, 100);
}

int fewer(int a, int b, int c) {
  return more(a + b - c);
}

void main(int n) {
  print more(n);
  print fewer(n, 3, 1);
}
