// The parameters of main, in their order.
// args: 3 5 8
void main(int a, int b, int c) {
  print a;
  print b;
  print c;
}
