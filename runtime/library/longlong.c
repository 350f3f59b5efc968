// The functions of <stdlib.h> and <inttypes.h> on integers of 64 bits.

typedef unsigned long long Magnitude;

#include <__parse_integer.h>

long long strtoll(const char *text, const char **end, int base) { return parse(text, end, base, 1); }
long long strtoimax(const char *text, const char **end, int base) { return parse(text, end, base, 1); }
unsigned long long strtoull(const char *text, const char **end, int base) { return parse(text, end, base, 0); }
unsigned long long strtoumax(const char *text, const char **end, int base) { return parse(text, end, base, 0); }
long long atoll(const char *text) { return parse(text, 0, 10, 1); }

long long llabs(long long value) { return value < 0 ? -value : value; }
long long imaxabs(long long value) { return llabs(value); }

struct division { long long quot, rem; };

struct division lldiv(long long dividend, long long divisor) {
  struct division result = {dividend / divisor, dividend % divisor};
  return result;
}

struct division imaxdiv(long long dividend, long long divisor) { return lldiv(dividend, divisor); }
