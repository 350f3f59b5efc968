// A tail call may go to another function, with more or fewer arguments, and from within a block.
// args: 201
// stack: 100
int even(int n) {
  if (n == 0)
    return 1;
  else {
    int less;
    less = n - 1;
    return odd(less, 0, 1);
  }
}

int odd(int n, int no, int step) {
  if (n)
    return even(n - step);
  else
    return no;
}

void main(int n) {
  print even(n);
  print even(n + 1);
}
