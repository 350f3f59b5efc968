// Each arithmetic operator, with operands of either sign.
// args: 17 5
// args: -17 5
// args: 4 -9
void main(int a, int b) {
  print a + b;
  print a - b;
  print a * b;
  print a / b;
  print a % b;
}
