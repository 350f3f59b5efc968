// Random numbers. They are those of glibc, so that a program prints what it prints under gcc.
//
// It is an additive generator: each number is the sum of those 3 and 31 places before it, without its lowest bit.

#define LONG_LAG 31
#define SHORT_LAG 3

static unsigned ring[LONG_LAG];
static int newer, older, is_seeded;

static int next(void) {
  unsigned sum = ring[older] += ring[newer];
  if (++older == LONG_LAG) older = 0;
  if (++newer == LONG_LAG) newer = 0;
  return sum >> 1;
}

void srand(unsigned seed) {
  // The ring is filled with `16807 * value % 2147483647`, which Schrage's method computes within one word.
  int value = seed ? seed : 1;
  for (int i = 0; i < LONG_LAG; i++) {
    ring[i] = value;
    value = value % 127773 * 16807 - value / 127773 * 2836;
    if (value < 0) value += 2147483647;
  }
  newer = 0, older = SHORT_LAG, is_seeded = 1;
  for (int i = 0; i < 10 * LONG_LAG; i++) next();
}

int rand(void) {
  if (!is_seeded) srand(1);
  return next();
}

// <stdlib.h> does not declare these, since many programs define a `random` of their own.
void srandom(unsigned seed) { srand(seed); }
int random(void) { return rand(); }
