// A call whose result is returned reuses the frame, so a long recursion needs few words. Other calls cannot.
// args: 200
// stack: 100
int sum(int n, int total) {
  int next;
  next = n - 1;
  if (n == 0)
    return total;
  return sum(next, total + n);
}

int depth(int n) {
  if (n)
    return depth(n - 1) + 1;
  else
    return 0;
}

void main(int n) {
  print sum(n, 0);
  print depth(3);
}
