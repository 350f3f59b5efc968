// The address of the target is computed once.
void main() {
  int a[3];
  int i;
  a[1] = 20;
  a[2] = 30;
  i = 0;
  a[i = i + 1] += 5;
  print i;
  print a[1];
  print a[2];
}
