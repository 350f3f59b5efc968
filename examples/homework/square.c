// args: 4
// args: -3
void main(int n) {
  print n * n;
}
