// Numbers and `abort`.

void abort(void) { __stop(134); }
int abs(int value) { return value < 0 ? -value : value; }

int atoi(const char *text) {
  while (*text == ' ' || (*text >= '\t' && *text <= '\r')) text++;
  int negative = *text == '-', value = 0;
  if (negative || *text == '+') text++;
  while (*text >= '0' && *text <= '9') value = value * 10 + *text++ - '0';
  return negative ? -value : value;
}

// A linear congruential generator, of which the upper bits are the good ones.
static unsigned seed = 1;
void srand(unsigned first) { seed = first; }
int rand(void) { return (seed = seed * 1664525 + 1013904223) >> 17; }
