#include <stddef.h>
int backwards[9] = {[5 ... 2] = 1};
int beyond[9] = {[5 ... 9] = 1};
char huge[5000000] = {[0 ... 4999999] = 1};
int main(void) {
  int n = beyond[0];
  int counted[3] = {[0 ... 2] = n++};
  __auto_type nothing;
}
