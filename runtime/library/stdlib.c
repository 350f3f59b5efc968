// Numbers, sorting and `abort`.

void abort(void) { __stop(134); }
int abs(int value) { return value < 0 ? -value : value; }

int atoi(const char *text) {
  while (*text == ' ' || (*text >= '\t' && *text <= '\r')) text++;
  int negative = *text == '-', value = 0;
  if (negative || *text == '+') text++;
  while (*text >= '0' && *text <= '9') value = value * 10 + *text++ - '0';
  return negative ? -value : value;
}

static void swap(int *a, int *b, int size) {
  for (int i = 0; i < size; i++) {
    int word = a[i];
    a[i] = b[i];
    b[i] = word;
  }
}

// A heap sort: it needs no memory, and no order of the input slows it down.
void qsort(void *base, unsigned count, unsigned size, int (*compare)(const void *, const void *)) {
  int *items = base;
  for (int end = count, next = end / 2; end > 1;) {
    if (next > 0) next--;
    else swap(items, items + --end * size, size);
    for (int parent = next, child; (child = 2 * parent + 1) < end; parent = child) {
      if (child + 1 < end && compare(items + child * size, items + (child + 1) * size) < 0) child++;
      if (compare(items + parent * size, items + child * size) >= 0) break;
      swap(items + parent * size, items + child * size, size);
    }
  }
}

// A linear congruential generator, of which the upper bits are the good ones.
static unsigned seed = 1;
void srand(unsigned first) { seed = first; }
int rand(void) { return (seed = seed * 1664525 + 1013904223) >> 17; }
