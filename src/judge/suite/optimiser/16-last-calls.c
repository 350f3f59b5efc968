// A call that is the last statement of a function without a result is a tail call too.
// args: 200
// stack: 100
int total;

void add(int n) {
  total = total + n;
  if (n)
    add(n - 1);
}

void after(int n) {
  if (n)
    after(n - 1);
  print n;
}

void main(int n) {
  total = 0;
  add(n);
  print total;
  after(2);
}
