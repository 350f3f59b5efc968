// Integers of one word from text.

typedef unsigned Magnitude;

#include <__parse_integer.h>

int strtol(const char *text, const char **end, int base) { return parse(text, end, base, 1); }
unsigned strtoul(const char *text, const char **end, int base) { return parse(text, end, base, 0); }
int atol(const char *text) { return parse(text, 0, 10, 1); }
