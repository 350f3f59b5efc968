// args: 3 4
void main(int a, int b) {
  print a + b;
}
