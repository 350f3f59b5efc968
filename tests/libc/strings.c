// Searching and sorting, against the plainest way to do each.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

static char text[5100], part[400];

static char *find(char *text, const char *part) {
  for (size_t length = strlen(part); *text != *part || strncmp(text, part, length); text++)
    if (!*text) return NULL;
  return text;
}

static int by_first_byte(const void *a, const void *b) { return *(const char *)a - *(const char *)b; }

static int sorting_too(const void *a, const void *b) {
  char own[] = "dcba";
  qsort(own, 4, 1, by_first_byte);
  return strcmp(own, "abcd") ? 0 : by_first_byte(a, b);
}

// The hash depends on the order of equal items, and on all parts of each.
static void sort(int count, int size, int (*compare)(const void *, const void *)) {
  unsigned char *items = malloc(count * size);
  unsigned hash = 0;
  for (int i = 0; i < count; i++) *(char *)memset(items + i * size, i, size) = rand() % 50;
  qsort(items, count, size, compare);
  for (int i = 0; i < count * size; i += 1 + size / 9) hash = hash * 31 + items[i];
  printf("%x ", hash);
  free(items);
}

int main(void) {
  int found = 0, wrong = 0;
  for (int i = 0; i < sizeof text - 1; i++) text[i] = "aab\xe9"[rand() % 4];
  for (int round = 0; round < 25; round++) {
    int length = round % 8 ? 1 + rand() % 14 : 250 + round;
    strncpy(part, text + (round % 5 ? rand() % 4000 : sizeof text - 1 - length), length)[length] = 0;
    if (round % 3 == 0) part[rand() % length] = 'b';
    found += strstr(text, part) != NULL, wrong += strstr(text, part) != find(text, part);
  }
  printf("%d %d\n", found, wrong);
  int places[] = {0, 15, 16, 1039, 1040, 5000};
  for (int i = 0; i < 6; i++) {
    char *at = text + places[i];
    at[0] = 'z', at[1] = 0;
    printf("%d ", strchr(text, 'z') == at && strchr(text, 0) == at + 1 && !strchr(text, 'y') && strrchr(text, 'z') == at);
    at[0] = at[1] = 'a';
  }

  char padded[8] = "1234567";
  strncpy(padded, "ab", 5);
  printf("%d %d ", memcmp(padded, "ab\0\0\0" "67", 8), strcmp(strcpy(part, "a name of more than thirty-two characters"), "a name of more than thirty-two character\xe9") < 0);
  printf("%s %s %d\n", strncat(padded, "cdef", 2), strerror(-120), (int)wcslen(L"wide"));

  sort(0, 4, by_first_byte), sort(100, 1, by_first_byte), sort(100, 3, by_first_byte), sort(100, 4, by_first_byte);
  sort(30, 12, sorting_too), sort(70, 2001, by_first_byte), sort(3, 70000, by_first_byte);
  printf("%5ls|%lc\n", L"abc", L'd');
}
