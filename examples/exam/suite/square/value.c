// args: 7
// expect: 49
// args: -3
// expect: 9
void main(int n) {
  print square n;
}
