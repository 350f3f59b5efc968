#include <stdio.h>
struct flags { int on : 1; };
int main(void) {
  long big;
  float f;
  int s = ({ 1; });
  int w = L'a';
}
