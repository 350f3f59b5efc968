// Initialisers run in order, each time that their block does.
// args: 2
int g = 7;

void main(int n) {
  int x = g + n;
  while (n > 0) {
    int y = x * n;
    print y;
    n = n - 1;
  }
  print x;
}
