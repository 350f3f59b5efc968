// Nested loops with variables in their bodies.
// args: 3
void main(int n) {
  int i;
  int j;
  for (i = n; i; i = i - 1) {
    int row;
    row = i * 10;
    for (j = 0; j < i; j = j + 1)
      print row + j;
  }
}
