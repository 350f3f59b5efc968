// Sorting. C leaves the order of equal items open, but glibc keeps it, and programs print what they
// sorted. So this is a merge sort. It merges in place, by rotation, so that it needs no heap.

typedef int (*Order)(const void *, const void *);

// Up to this many items are sorted by insertion.
#define FEW 8

static void swap(int *a, int *b, int words) {
  for (int i = 0; i < words; i++) {
    int word = a[i];
    a[i] = b[i];
    b[i] = word;
  }
}

// Exchanges the first `left` words with the `right` words after them.
static void rotate(int *words, int left, int right) {
  while (left && right) {
    if (left <= right) swap(words, words + left, left), words += left, right -= left;
    else swap(words + left - right, words + left, right), left -= right;
  }
}

// Merges a sorted run of `left` items with the run of `right` items after it.
static void merge(int *items, int left, int right, int size, Order compare) {
  while (left && right) {
    // Find how many of the left run belong in the lower half of the result. The right run gives the rest.
    int half = (left + right) / 2, kept = half > right ? half - right : 0, most = half < left ? half : left;
    while (kept < most) {
      int probe = (kept + most) / 2;
      if (compare(items + probe * size, items + (left + half - probe - 1) * size) <= 0) kept = probe + 1;
      else most = probe;
    }
    int moved = half - kept;
    rotate(items + kept * size, (left - kept) * size, moved * size);
    merge(items, kept, moved, size, compare);
    items += half * size, left -= kept, right -= moved;
  }
}

void qsort(void *base, unsigned count, unsigned size, Order compare) {
  int *items = base, half = count / 2;
  if (count > FEW) {
    qsort(items, half, size, compare);
    qsort(items + half * size, count - half, size, compare);
    merge(items, half, count - half, size, compare);
    return;
  }
  for (int next = 1; next < count; next++)
    for (int *item = items + next * size; item > items && compare(item - size, item) > 0; item -= size)
      swap(item - size, item, size);
}
