struct point { int x; };
typedef int word;
void main() {
  print "hello";
  double d;
  print (int) 1;
}
