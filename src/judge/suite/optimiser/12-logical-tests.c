// In a test, `&&` and `||` jump straight to the branch that they decide on, without making a 0 or 1.
// args: 20
// steps: 700
int n;
int no;

void main(int rounds) {
  n = rounds;
  no = 0;
  while (n || no || no || no) {
    if (no && n && n && n && n && n) print 1;
    if (n || no || no || no || no || no) n = n - 1;
  }
  if (no || n == 0 && !no) print 2; else print 3;
  if ((no || n) && (print 4)) print 5; else print 6;
}
