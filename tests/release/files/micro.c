int total;

void add(int *sum, int n) { *sum = *sum + n; }

int gcd(int a, int b) {
  if (b == 0) return a;
  return gcd(b, a % b);
}

void main(int n) {
  int a[3];
  int i;
  i = 0;
  total = 0;
  while (i < 3 && n != 1) {
    a[i] = n * i - 2;
    add(&total, a[i]);
    i = i + 1;
  }
  print total;
  print gcd(n, 18);
  println;
  print 60 / n;
}
