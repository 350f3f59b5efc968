// Divides by zero if n is 0.
int average(int total, int count) {
  return total / count;
}

void main(int n) {
  print average(60, n);
  println;
}
