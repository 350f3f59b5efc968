// The less common functions of <stdlib.h>.

#include <errno.h>

struct division { int quot, rem; };

int labs(int value) { return value < 0 ? -value : value; }

struct division div(int dividend, int divisor) {
  struct division result = {dividend / divisor, dividend % divisor};
  return result;
}

struct division ldiv(int dividend, int divisor) { return div(dividend, divisor); }

void *bsearch(const void *key, const void *base, unsigned count, unsigned size, int (*compare)(const void *, const void *)) {
  for (int low = 0, high = count; low < high;) {
    int middle = low + (high - low) / 2;
    char *item = (char *)base + middle * size;
    int order = compare(key, item);
    if (!order) return item;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return 0;
}

// A program is given an empty environment.
char *getenv(const char *name) { return 0; }

// There is no shell. A null command asks whether there is one.
int system(const char *command) { return command ? (errno = ENOSYS, -1) : 0; }
