// Each local has a word of its own, above the parameters.
// args: 4
void main(int n) {
  int x;
  int y;
  x = 10;
  y = 20;
  n = n + 1;
  char z;
  z = 30;
  print n;
  print x;
  print y;
  print z;
}
