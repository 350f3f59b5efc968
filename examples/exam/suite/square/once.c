// points: 2
// args: 2
// expect: 9 3
void main(int n) {
  print square (n = n + 1);
  print n;
}
