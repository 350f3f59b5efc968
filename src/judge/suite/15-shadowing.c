// The innermost declaration wins, until its block ends.
// args: 7
void main(int n) {
  int x;
  x = 1;
  {
    print x;
    int x;
    x = 2;
    {
      int n;
      int x;
      n = 3;
      x = 4;
      print n + x;
    }
    print x;
  }
  print x;
  print n;
}
