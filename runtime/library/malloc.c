// The heap: one global array of __HEAP_WORDS words, which the compiler defines.
//
// A block is a word with its size, then its words. Blocks are cut from the end of the used part.
// Freed ones wait in lists, one for each small size and one for the rest, linked through their
// first word. Neighbours are merged only when the heap seems full. Blocks are named by the index of
// their first word, and a free block's size is negative.

#include <__host.h>

#define SMALL 32

static int heap[__HEAP_WORDS];
static int used;
static int lists[SMALL + 1];

static void release(int block, int size) {
  int *list = &lists[size < SMALL ? size : SMALL];
  heap[block - 1] = -size;
  heap[block] = *list;
  *list = block;
}

// Takes the first block of a list that is large enough, and gives back what is not needed.
static int take(int *link, int size) {
  for (; *link; link = &heap[*link]) {
    int block = *link, spare = -heap[block - 1] - size;
    if (spare < 0) continue;
    *link = heap[block];
    if (spare >= 2) release(block + size + 1, spare - 1);
    heap[block - 1] = spare >= 2 ? size : size + spare;
    return block;
  }
  return 0;
}

static int find(int size) {
  int block = size < SMALL ? take(&lists[size], size) : 0;
  if (!block) block = take(&lists[SMALL], size);
  if (!block && size < __HEAP_WORDS - used) {
    heap[used] = size;
    block = used + 1;
    used = block + size;
  }
  return block;
}

static void merge_free_blocks(void) {
  for (int size = 0; size <= SMALL; size++) lists[size] = 0;
  for (int start = 0; start < used;) {
    int end = start;
    while (end < used && heap[end] < 0) end += 1 - heap[end];
    if (end == start) end += 1 + heap[end];
    else if (end == used) used = start;
    else release(start + 1, end - start - 1);
    start = end;
  }
}

static void *refuse(void) {
#ifdef __HOSTED__
  __host(HEAP_FULL, 0, 0, 0);
#endif
  return 0;
}

void *malloc(unsigned words) {
  if (words >= __HEAP_WORDS) return refuse();
  int size = words ? words : 1, block = find(size);
  if (!block) {
    merge_free_blocks();
    for (int list = size < SMALL ? size : SMALL; !block && list < SMALL; list++) block = take(&lists[list], size);
    if (!block) block = find(size);
  }
  return block ? &heap[block] : refuse();
}

void free(void *pointer) {
  if (!pointer) return;
  int block = (int *)pointer - heap;
  if (heap[block - 1] < 0) __stop(134); // Freed twice.
  release(block, heap[block - 1]);
}

void *calloc(unsigned count, unsigned size) {
  if (size && count > __HEAP_WORDS / size) return refuse();
  int words = count * size, *block = malloc(words);
  if (block) for (int i = 0; i < words; i++) block[i] = 0;
  return block;
}

void *realloc(void *pointer, unsigned words) {
  if (!pointer) return malloc(words);
  int *old = pointer, size = old[-1];
  if (words <= size) return old;
  if (old + size == heap + used && words - size <= __HEAP_WORDS - used) {
    used += words - size;
    old[-1] = words;
    return old;
  }
  int *block = malloc(words);
  if (!block) return 0;
  for (int i = 0; i < size; i++) block[i] = old[i];
  free(old);
  return block;
}

char *strndup(const char *text, unsigned size) {
  int length = 0;
  while (length != size && text[length]) length++;
  char *copy = malloc(length + 1);
  if (copy) for (int i = 0; i <= length; i++) copy[i] = i < length ? text[i] : 0;
  return copy;
}

char *strdup(const char *text) { return strndup(text, -1); }
