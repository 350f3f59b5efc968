// Each bit operator.
// args: 12 10
// args: -7 3
void main(int a, int b) {
  print a & b;
  print a | b;
  print a ^ b;
  print ~a;
  print b << 2;
  print a >> 1;
}
