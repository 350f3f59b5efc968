// First values of locals and globals, and records as values.
#include <stdio.h>
#include <string.h>

struct colour { char r, g, b; };
struct item { char tag; double weight; struct colour colour; short counts[3]; const char *name; };
union either { long long whole; char bytes[3]; };

int row[4] = {1, 2, 3, 4}, *middle = &row[1] + 1, distance = &row[3] - row;
struct item shelf[] = {{'a', 1.5, {1, 2, 3}, {4, 5}, "first" + 1}, [2] = {.name = "third", .colour.b = 9}};
int (*printer)(const char *) = puts;

static unsigned hash(const void *object, int size) {
  unsigned sum = 0;
  for (int i = 0; i < size; i++) sum = sum * 31 + ((const unsigned char *)object)[i];
  return sum;
}

// Leaves the stack dirty, so that a byte which is not cleared shows.
static void soil(void) { volatile char junk[2000]; for (int i = 0; i < 2000; i++) junk[i] = -1; }

static void locals(int n) {
  char word[7] = "ab", sparse[103] = {[50] = 1, [102] = 2}, text[101] = "a text that is long enough to be copied from a constant";
  int mixed[40] = {1, 2, 3, n, 5, 6, 7, 8, 9, 10, 11, [30] = n};
  double zeros[3] = {0};
  union either either = {.bytes = {1, n}};
  struct colour colour = {n, 2}, pair[2] = {colour, [1] = colour};
  printf("%x %x %x %x %x %x\n", hash(word, 7), hash(sparse, 103), hash(text, 101), hash(mixed, 160), hash(zeros, 24), hash(pair, 6));
  printf("%d %d\n", either.bytes[1], either.bytes[2]);
}

static struct colour swapped(struct colour c) { return (struct colour){c.b, c.g, c.r}; }
static struct item heavier(struct item item) { item.weight++; return item; }

int main(void) {
  soil();
  locals(4);
  printf("%d %d %d %s %d\n", *middle, distance, (int)sizeof shelf, shelf[0].name, shelf[2].colour.b);
  printer(shelf[2].name);
  struct colour three[3] = {{1, 2, 3}, {4, 5, 6}, {7, 8, 9}}, *next = three;
  *next++ = swapped(swapped(swapped(three[1])));
  three[2] = three[1] = swapped(three[2]);
  printf("%x %d %g\n", hash(three, 9), (int)(next - three), heavier(heavier(shelf[0])).weight + shelf[0].weight);
  char *one = &(char){-1};
  (*one)--;
  unsigned number;
  memcpy(&number, (char *)row + 3, sizeof number);
  printf("%d %x\n", *one, number);
}
