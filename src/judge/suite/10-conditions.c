// Each comparison as a condition.
// args: 2 7
// args: 7 7
// args: 7 2
void main(int a, int b) {
  if (a == b) print 1;
  if (a != b) print 2;
  if (a < b) print 3;
  if (a <= b) print 4;
  if (a > b) print 5;
  if (a >= b) print 6;
}
