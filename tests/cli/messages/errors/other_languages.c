int sum(int[] a) { return 0; }
int[] make() { return 0; }
void main() {
  int[3] b;
  if (1 <> 2) print 1;
}
