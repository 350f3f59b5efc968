void main() {
  int n;
  n = (1 + 2;
  n = n--1;
  int for;
  else print 1;
  println(n);
  itn k;
  if (n) int y;
  n = n $ 2;
}
