void main() {
  print 2147483648;
  print 1.5;
  print 12ab;
  print 'ab';
  print '\q';
  print 'a;
}
