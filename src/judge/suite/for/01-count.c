// The three parts run in their order, and each drops its value.
// args: 0
// args: 3
void main(int n) {
  int i;
  for (i = 0; i < n; i = i + 1)
    print i;
  int after;
  after = 50;
  print after + i;
}
