// The less common functions of <stdlib.h>, and those of gcc that count bits.

struct division { int quot, rem; };

int labs(int value) { return value < 0 ? -value : value; }

struct division div(int dividend, int divisor) {
  struct division result = {dividend / divisor, dividend % divisor};
  return result;
}

struct division ldiv(int dividend, int divisor) { return div(dividend, divisor); }

void *bsearch(const void *key, const void *base, unsigned count, unsigned size, int (*compare)(const void *, const void *)) {
  for (int low = 0, high = count; low < high;) {
    int middle = low + (high - low) / 2, *item = (int *)base + middle * size, order = compare(key, item);
    if (!order) return item;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return 0;
}

// A program is given an empty environment.
char *getenv(const char *name) { return 0; }

int __builtin_popcount(unsigned word) {
  int ones = 0;
  for (; word; word /= 2) ones += word % 2;
  return ones;
}

int __builtin_clz(unsigned word) {
  int zeros = 32;
  for (; word; word /= 2) zeros--;
  return zeros;
}

int __builtin_ctz(unsigned word) {
  int zeros = 32;
  for (; word; word *= 2) zeros--;
  return zeros;
}
