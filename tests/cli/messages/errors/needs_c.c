struct point { int x; };
typedef int word;
void main() {}
