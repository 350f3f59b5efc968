// Prints the factorial of n.

int fac(int n) {
  if (n <= 1)
    return 1;
  return n * fac(n - 1);
}

void main(int n) {
  print fac(n);
  println;
}
