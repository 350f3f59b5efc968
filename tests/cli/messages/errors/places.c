void main() {
  int x;
  void v;
  1 = x;
  print x = 3;
  print &(x + 1);
  break;
  continue;
}
