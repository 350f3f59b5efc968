void main() {
  print "hello";
}
