// Constants, and the value that a statement must drop.
void main() {
  print 7;
  print 0;
  print -12;
  print 2147483647;
}
