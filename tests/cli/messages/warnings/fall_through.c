void main() {
  switch (1) { case 1: case 2: print 1; }
}
