// Operands and arguments are evaluated once, from left to right.
int say(int n) {
  print n;
  return n;
}

void two(int a, int b) {
  print a - b;
}

void main() {
  two(say(1), say(2));
  print say(3) + say(4);
  print say(5) - say(6);
  print say(7) * say(8);
  print say(9) / say(2);
  print say(9) % say(4);
  print say(1) == say(2);
  print say(1) != say(2);
  print say(1) < say(2);
  print say(3) <= say(4);
  print say(5) > say(6);
  print say(7) >= say(8);
  print say(9) * 0;
}
