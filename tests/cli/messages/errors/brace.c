void f() {
  print 1;

void main() {
  f();
}
