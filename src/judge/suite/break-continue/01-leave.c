// Both free the variables of the blocks that they leave, in the innermost loop.
void main() {
  int i;
  i = 0;
  while (i < 6) {
    int x;
    i = i + 1;
    x = i * 10;
    if (i == 2)
      continue;
    while (1) {
      int y;
      y = x + 1;
      print y;
      break;
    }
    if (i == 4)
      break;
  }
  int after;
  after = 50;
  print after + i;
}
