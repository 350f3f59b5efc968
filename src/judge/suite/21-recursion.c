// Each call has its own frame, and a function may be called before its text.
// args: 0
// args: 5
int factorial(int n) {
  if (n == 0)
    return 1;
  return factorial(n - 1) * n;
}

int even(int n) {
  if (n == 0)
    return 1;
  return odd(n - 1);
}

int odd(int n) {
  if (n == 0)
    return 0;
  return even(n - 1);
}

void main(int n) {
  print factorial(n);
  print even(n);
}
