// A negation before a branch goes, and the branch changes its sense.
// args: 20
// steps: 900
int n;

void main(int rounds) {
  n = rounds;
  while (!(!(!(!n)))) {
    if (!(n != 3)) print 1;
    if (!(!(n <= 2))) print 2;
    if (!(n >= 2)) print 3;
    if (!(!(!(n - 4)))) print 4;
    n = n - 1;
  }
}
