// Words counted in a chained hash table: strings, the heap and the library.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Entry { char *word; int count; struct Entry *next; } Entry;
static Entry *buckets[4096];

static unsigned hash(const char *text) {
  unsigned value = 2166136261u;
  while (*text) value = (value ^ (unsigned char)*text++) * 16777619u;
  return value;
}

static Entry *find(const char *word) {
  Entry **head = &buckets[hash(word) % 4096];
  for (Entry *entry = *head; entry; entry = entry->next)
    if (strcmp(entry->word, word) == 0) return entry;
  Entry *entry = malloc(sizeof *entry);
  entry->word = strcpy(malloc(strlen(word) + 1), word);
  entry->count = 0;
  entry->next = *head;
  return *head = entry;
}

int main(void) {
  unsigned seed = 1, check = 0;
  char word[16];
  for (int i = 0; i < 6000000; i++) {
    seed = seed * 1664525 + 1013904223;
    int length = 0;
    for (unsigned rest = (seed >> 8) % 5000 + 70000; rest; rest /= 7) word[length++] = 'a' + rest % 7;
    word[length] = 0;
    check += ++find(word)->count;
  }
  printf("%u\n", check);
  return 0;
}
