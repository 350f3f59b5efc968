// args: 3
void main(int n) {
  print n;
  print n > 3;
}
