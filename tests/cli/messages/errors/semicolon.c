void main() {
  int x
  x = 1
  
  print x;
}
