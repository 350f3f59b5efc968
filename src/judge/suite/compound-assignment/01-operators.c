// Each operator has the target on its left, and gives the new value.
// args: 47 5
void main(int a, int b) {
  print (a += b);
  print (a -= 3);
  print (a *= 2);
  print (a /= b);
  print (a %= 7);
  print a;
}
