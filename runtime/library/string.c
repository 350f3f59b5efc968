// Strings and memory.

void *memcpy(void *target, const void *source, unsigned size) { return __mem_copy(target, source, size); }
void *memmove(void *target, const void *source, unsigned size) { return __mem_copy(target, source, size); }
void *memset(void *target, int byte, unsigned size) { return __mem_fill(target, byte, size); }
unsigned strlen(const char *text) { return __mem_scan(text, 0, -1); }

// Comparisons give -1, 0 or 1, as they do under gcc.
static int sign(int difference) { return (difference > 0) - (difference < 0); }

int memcmp(const void *a, const void *b, unsigned size) { return sign(__mem_compare(a, b, size)); }
int strncmp(const char *a, const char *b, unsigned size) { return sign(__mem_comparetext(a, b, size)); }

// Most strings differ early, and then a loop has ended before the bulk instruction has started.
int strcmp(const unsigned char *a, const unsigned char *b) {
  int i = 0;
  while (a[i] == b[i] && a[i])
    if (++i == 32) return sign(__mem_comparetext(a + i, b + i, -1));
  return sign(a[i] - b[i]);
}

void *memchr(const void *start, int byte, unsigned size) {
  unsigned index = __mem_scan(start, byte, size);
  return index == size ? 0 : (char *)start + index;
}

char *strcpy(char *target, const char *source) { return __mem_copy(target, source, strlen(source) + 1); }

char *strncpy(char *target, const char *source, unsigned size) {
  unsigned length = __mem_scan(source, 0, size);
  __mem_copy(target, source, length);
  __mem_fill(target + length, 0, size - length);
  return target;
}

char *strcat(char *target, const char *source) {
  strcpy(target + strlen(target), source);
  return target;
}

char *strncat(char *target, const char *source, unsigned size) {
  char *end = target + strlen(target);
  unsigned length = __mem_scan(source, 0, size);
  __mem_copy(end, source, length);
  end[length] = 0;
  return target;
}
