// Sorting. C leaves the order of equal items open, but glibc keeps it, and programs print what they sorted. So this
// is a merge sort. It needs no heap: runs that are too long for its buffer are first split by rotation.

typedef int (*Order)(const void *, const void *);

// A stock machine has little memory.
#ifdef __HOSTED__
static char buffer[1 << 16];
#else
static char buffer[128];
#endif

// The buffer's size, or 0 while a comparison runs that may itself sort.
static int free_room = sizeof buffer;

static void swap(char *a, char *b, int bytes, int room) {
  for (; room && bytes > 16; a += room, b += room, bytes -= room) {
    if (bytes < room) room = bytes;
    __mem_copy(buffer, a, room), __mem_copy(a, b, room), __mem_copy(b, buffer, room);
  }
  for (int i = 0; i < bytes; i++) {
    char byte = a[i];
    a[i] = b[i];
    b[i] = byte;
  }
}

// Exchanges the first `left` bytes with the `right` bytes after them.
static void rotate(char *bytes, int left, int right, int room) {
  while (left && right) {
    if (left <= right) swap(bytes, bytes + left, left, room), bytes += left, right -= left;
    else swap(bytes + left - right, bytes + left, right, room), left -= right;
  }
}

static void move(char *to, const char *from, int bytes) {
  if (bytes == 4) *(int *)to = *(const int *)from;
  else if (bytes > 32 || bytes & 3) __mem_copy(to, from, bytes);
  else for (int i = 0; i < bytes; i += 4) *(int *)(to + i) = *(const int *)(from + i);
}

// Merges the run from `items` to `middle` with the run from there to `end`.
static void merge_in_buffer(char *items, char *middle, char *end, int size, Order compare) {
  char *left = items, *right = middle, *to = buffer;
  for (; left < middle && right < end; to += size) {
    if (compare(left, right) <= 0) move(to, left, size), left += size;
    else move(to, right, size), right += size;
  }
  // What is left of the right run is in its place.
  move(to, left, middle - left);
  move(items, buffer, right - items);
}

// Merges a sorted run of `left` items with the run of `right` items after it.
static void merge(char *items, int left, int right, int size, Order compare, int room) {
  while (left && right) {
    if ((left + right) * size <= room) {
      merge_in_buffer(items, items + left * size, items + (left + right) * size, size, compare);
      return;
    }
    // Find how many of the left run belong in the lower half of the result. The right run gives the rest.
    int half = (left + right) / 2, kept = half > right ? half - right : 0, most = half < left ? half : left;
    while (kept < most) {
      int probe = (kept + most) / 2;
      if (compare(items + probe * size, items + (left + half - probe - 1) * size) <= 0) kept = probe + 1;
      else most = probe;
    }
    int moved = half - kept;
    rotate(items + kept * size, (left - kept) * size, moved * size, room);
    merge(items, kept, moved, size, compare, room);
    items += half * size, left -= kept, right -= moved;
  }
}

static void sort(char *items, int count, int size, Order compare, int room) {
  int half = count / 2;
  if (half > 1) sort(items, half, size, compare, room);
  if (count - half > 1) sort(items + half * size, count - half, size, compare, room);
  merge(items, half, count - half, size, compare, room);
}

void qsort(void *base, unsigned count, unsigned size, Order compare) {
  int room = free_room;
  free_room = 0;
  sort(base, count, size, compare, room);
  free_room = room;
}
