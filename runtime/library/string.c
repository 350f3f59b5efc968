// Strings and memory. Sizes count words, as `sizeof` does.

void *memcpy(void *target, const void *source, unsigned size) {
  int *to = target, words = size;
  const int *from = source;
  for (int i = 0; i < words; i++) to[i] = from[i];
  return target;
}

void *memmove(void *target, const void *source, unsigned size) {
  int *to = target;
  const int *from = source;
  if (to <= from) return memcpy(target, source, size);
  for (int i = size; i > 0; i--) to[i - 1] = from[i - 1];
  return target;
}

// The compiler calls this to clear large objects.
void *__fill(void *target, int word, unsigned size) {
  int *to = target, words = size;
  for (int i = 0; i < words; i++) to[i] = word;
  return target;
}

void *memset(void *target, int byte, unsigned size) { return __fill(target, (char)byte, size); }

// The compiler calls this for `memset` on wider integers, which get the byte in every position.
void *__memset_wide(void *target, int byte, unsigned size) { return __fill(target, (unsigned char)byte * 0x01010101, size); }

int memcmp(const void *first, const void *second, unsigned size) {
  const unsigned *a = first, *b = second;
  for (int i = 0; i != size; i++)
    if (a[i] != b[i]) return a[i] < b[i] ? -1 : 1;
  return 0;
}

// The compiler calls these for `memcmp` on narrow integers, whose words may differ in their signs.
int __memcmp_chars(const unsigned char *a, const unsigned char *b, unsigned size) {
  for (int i = 0; i != size; i++)
    if (a[i] != b[i]) return a[i] - b[i];
  return 0;
}

int __memcmp_shorts(const unsigned short *a, const unsigned short *b, unsigned size) {
  for (int i = 0; i != size; i++)
    if (a[i] != b[i]) return a[i] - b[i];
  return 0;
}

void *memchr(const void *start, int byte, unsigned size) {
  for (const char *at = start; size; size--, at++)
    if (*at == (char)byte) return (void *)at;
  return 0;
}

unsigned strlen(const char *text) {
  int length = 0;
  while (text[length]) length++;
  return length;
}

int strncmp(const char *a, const char *b, unsigned size) {
  for (; size; size--, a++, b++)
    if (*a != *b || !*a) return (unsigned char)*a - (unsigned char)*b;
  return 0;
}

int strcmp(const char *a, const char *b) {
  int i = 0;
  while (a[i] && a[i] == b[i]) i++;
  return (unsigned char)a[i] - (unsigned char)b[i];
}

char *strcpy(char *target, const char *source) {
  for (int i = 0; (target[i] = source[i]);) i++;
  return target;
}

char *strncpy(char *target, const char *source, unsigned size) {
  for (int i = 0; i != size; i++) target[i] = *source ? *source++ : 0;
  return target;
}

char *strncat(char *target, const char *source, unsigned size) {
  char *end = target + strlen(target);
  for (; size && *source; size--) *end++ = *source++;
  *end = 0;
  return target;
}

char *strcat(char *target, const char *source) {
  strcpy(target + strlen(target), source);
  return target;
}

char *strchr(const char *text, int c) {
  for (; *text != (char)c; text++)
    if (!*text) return 0;
  return (char *)text;
}

char *strrchr(const char *text, int c) {
  for (int i = strlen(text); i >= 0; i--)
    if (text[i] == (char)c) return (char *)text + i;
  return 0;
}

char *strstr(const char *text, const char *part) {
  for (unsigned length = strlen(part); strncmp(text, part, length); text++)
    if (!*text) return 0;
  return (char *)text;
}

unsigned strspn(const char *text, const char *set) {
  int length = 0;
  while (text[length] && strchr(set, text[length])) length++;
  return length;
}

unsigned strcspn(const char *text, const char *set) {
  int length = 0;
  while (!strchr(set, text[length])) length++;
  return length;
}

char *strpbrk(const char *text, const char *set) {
  text += strcspn(text, set);
  return *text ? (char *)text : 0;
}

char *strtok(char *text, const char *separators) {
  static char *rest;
  if (!text && !(text = rest)) return 0;
  text += strspn(text, separators);
  rest = strpbrk(text, separators);
  if (rest) *rest++ = 0;
  return *text ? text : 0;
}
