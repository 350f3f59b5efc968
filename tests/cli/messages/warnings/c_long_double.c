#include <math.h>
int main(void) {
  long double x = 2;
  return sqrtl(x) + sizeof x;
}
