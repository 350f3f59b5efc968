// The clocks.

#include <__host.h>

int clock(void) { return __host(CLOCK, 1, 0, 0); }

int time(int *result) {
  int now = __host(CLOCK, 0, 0, 0);
  if (result) *result = now;
  return now;
}

unsigned sleep(unsigned seconds) { return __host(SLEEP, seconds, 0, 0); }
