void main() {
  int x; int y;
  print x;
  while (1) { if (x) print y; y = 1; }
  int y;
}
