#include <stdio.h>
int main(void) {
  _Complex c;
  int s = ({ 1; });
  int w = L'a';
}
