// The loop of prog1, as a compiler writes it.
void main() {
  int i;
  i = 20000000;
  while (i)
    i = i - 1;
}
