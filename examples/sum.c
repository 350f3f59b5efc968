int a[100];

void main(int n) {
  int i;
  int sum;
  sum = 0;
  for (i = 0; i < n; i++)
    sum = sum + a[i];
  print sum;
  println;
}
