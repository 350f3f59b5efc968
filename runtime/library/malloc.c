// The heap: one global array of __HEAP_WORDS words, which the compiler defines.
//
// A block is a header and then its words, a multiple of four in all, so that all blocks are aligned alike.
// is named by the index of its first word, and its size counts words. New blocks are cut from the unused end of
// the heap. The header is twice the size, negative if the block is free, plus 1 if the block before it is *listed*.
//
// A listed block is free and has been joined with its listed neighbours. It is in the list of its
// size class, linked both ways through its first two words. Its last word is its size, by
// which the next block finds its start.
//
// Small blocks are mostly wanted again in the same size. So they are not joined when they are freed,
// but wait in a *quick* list for that size until the heap seems full.

#include <__host.h>
#include <errno.h>

#define SMALL 256
#define LEAST 3
#define WORDS_FOR(bytes) (((bytes) + 3) >> 2 | LEAST)
#define CLASSES 232

static int heap[__HEAP_WORDS];
static int used;
static int quick[SMALL], lists[CLASSES];
// No list above `highest` has a block. The latest block to be listed went into list `recent`.
static int highest, recent;

static int size_of(int block) { return heap[block - 1] < 0 ? -(heap[block - 1] >> 1) : heap[block - 1] >> 1; }
static int follows_listed(int block) { return heap[block - 1] & 1; }

static int is_listed(int block) {
  if (block > used || heap[block - 1] >= 0) return 0;
  return block + size_of(block) < used && follows_listed(block + size_of(block) + 1);
}

// There are eight classes for each doubling of the size.
static int class_of(int size) {
  int halvings = size < 16 ? 0 : 28 - __op_clz(size);
  return 8 * halvings + (size >> halvings);
}

static void enlist(int block, int size) {
  int class = class_of(size), next = lists[class];
  heap[block - 1] = -2 * size;
  heap[block + size - 1] = size;
  heap[block + size]++;
  heap[block] = next, heap[block + 1] = 0;
  if (next) heap[next + 1] = block;
  lists[recent = class] = block;
  if (class > highest) highest = class;
}

// Returns the size of the block.
static int unlist(int block) {
  int size = size_of(block), next = heap[block], previous = heap[block + 1];
  if (previous) heap[previous] = next;
  else lists[class_of(size)] = next;
  if (next) heap[next + 1] = previous;
  heap[block + size]--;
  return size;
}

// Joins a free block with its neighbours, and lists the result or gives it back to the unused end.
static void join(int block) {
  int size = size_of(block);
  if (is_listed(block + size + 1)) size += 1 + unlist(block + size + 1);
  if (follows_listed(block)) {
    block -= 1 + heap[block - 2];
    size += 1 + unlist(block);
  }
  if (block + size == used) used = block - 1;
  else enlist(block, size);
}

// Puts `size` of the `room` words at `block` to use, and frees the rest.
static int occupy(int block, int room, int size) {
  heap[block - 1] = 2 * size + follows_listed(block);
  if (size < room) {
    heap[block + size] = -2 * (room - size - 1);
    join(block + size + 1);
  }
  return block;
}

static int cut(int size) {
  // The first block must start at a multiple of 8 bytes.
  if (!used && !((int)heap & 4)) used = 1;
  if (size >= __HEAP_WORDS - used) return 0;
  heap[used] = 2 * size;
  used += 1 + size;
  return used - size;
}

static int fits(int block, int size) { return block && size_of(block) >= size; }

// Looks only at the first block of each list, so that the time does not depend on how many are free.
static int find(int size) {
  int class = class_of(size), block = lists[class];
  if (!fits(block, size)) block = lists[recent];
  if (!fits(block, size)) {
    while (highest && !lists[highest]) highest--;
    for (block = 0; !block && class < highest;) block = lists[++class];
  }
  return block ? occupy(block, unlist(block), size) : cut(size);
}

static int find_when_full(int size) {
  for (int small = LEAST; small < SMALL; small += 4)
    for (int block; (block = quick[small]); join(block)) quick[small] = heap[block];
  int block = find(size);
  if (block) return block;
  for (block = lists[class_of(size)]; block; block = heap[block])
    if (fits(block, size)) return occupy(block, unlist(block), size);
  return 0;
}

static void *refuse(void) {
#ifdef __HOSTED__
  __host(HEAP_FULL, 0, 0, 0);
#endif
  errno = ENOMEM;
  return 0;
}

void *malloc(unsigned bytes) {
  if (bytes >> 2 >= __HEAP_WORDS) return refuse();
  int size = WORDS_FOR(bytes), block = size < SMALL ? quick[size] : 0;
  if (block) {
    quick[size] = heap[block];
    heap[block - 1] += 4 * size;
  } else {
    block = highest ? find(size) : cut(size);
    if (!block) block = find_when_full(size);
  }
  return block ? &heap[block] : refuse();
}

// Stops a program that passes what `malloc` has not returned, or what is free already.
static int block_at(void *pointer) {
  unsigned offset = (char *)pointer - (char *)heap;
  int block = offset >> 2;
  if (((int)pointer & 7) || !block || block > used || heap[block - 1] < 0) __stop(134);
  return block;
}

void free(void *pointer) {
  if (!pointer) return;
  int block = block_at(pointer), size = heap[block - 1] >> 1;
  // A string that is one too long for the block before has damaged the header. The block is only lost.
  if ((size & LEAST) != LEAST) return;
  heap[block - 1] -= 4 * size;
  if (size < SMALL) {
    heap[block] = quick[size];
    quick[size] = block;
  } else {
    join(block);
  }
}

void *calloc(unsigned count, unsigned size) {
  if ((count | size) > 0xffff && size && count > 0xffffffffu / size) return refuse();
  void *block = malloc(count * size);
  if (block) __mem_fill(block, 0, count * size);
  return block;
}

// Tries to change the size of a block where it lies. One that keeps half of its words is left as it is.
static int resize(int block, int size) {
  int room = size_of(block), next = block + room + 1;
  if (size <= room) return 2 * size >= room || occupy(block, room, size);
  if (next > used && size <= __HEAP_WORDS - block) return used = block + size, occupy(block, size, size);
  return is_listed(next) && size <= room + 1 + size_of(next) && occupy(block, room + 1 + unlist(next), size);
}

void *realloc(void *pointer, unsigned bytes) {
  if (!pointer) return malloc(bytes);
  if (!bytes) return free(pointer), (void *)0;
  if (bytes >> 2 >= __HEAP_WORDS) return refuse();
  int old = block_at(pointer), size = heap[old - 1] >> 1, words = WORDS_FOR(bytes);
  if ((size & LEAST) != LEAST) __stop(134); // Damaged by a write past the block before.
  if (resize(old, words)) return pointer;
  // A block that must move gets room to spare, so that growing it byte by byte takes linear time.
  int unused = __HEAP_WORDS - used - words, spare = size / 2 < unused / 32 ? size / 2 : unused / 32;
  void *block = malloc(words < size + spare ? 4 * (size + spare) : bytes);
  if (!block) return 0;
  __mem_copy(block, pointer, 4 * size);
  free(pointer);
  return block;
}

char *strndup(const char *text, unsigned size) {
  int length = __mem_scan(text, 0, size);
  char *copy = malloc(length + 1);
  if (copy) __mem_copy(copy, text, length), copy[length] = 0;
  return copy;
}

char *strdup(const char *text) { return strndup(text, -1); }
