// An assignment has a value, and a statement drops its value.
// args: 4
void main(int n) {
  int x;
  int y;
  x = y = n + 1;
  print x;
  print y;
  print (x = 9) + 1;
  int z;
  z = (print x);
  print z;
}
