// The less common functions on strings, most of them from POSIX.

int tolower(int), strcmp(const char *, const char *);
unsigned strspn(const char *, const char *);
char *strpbrk(const char *, const char *);

unsigned strnlen(const char *text, unsigned size) { return __mem_scan(text, 0, size); }

int strncasecmp(const unsigned char *a, const unsigned char *b, unsigned size) {
  for (int i = 0; i != size; i++)
    if (tolower(a[i]) != tolower(b[i]) || !a[i]) return tolower(a[i]) - tolower(b[i]);
  return 0;
}

int strcasecmp(const unsigned char *a, const unsigned char *b) { return strncasecmp(a, b, -1); }
int strcoll(const char *a, const char *b) { return strcmp(a, b); }

unsigned strxfrm(char *target, const char *source, unsigned size) {
  unsigned length = strnlen(source, -1);
  if (length < size) __mem_copy(target, source, length + 1);
  return length;
}

char *stpcpy(char *target, const char *source) {
  while ((*target = *source++)) target++;
  return target;
}

char *strsep(char **rest, const char *separators) {
  char *token = *rest;
  if (token && (*rest = strpbrk(token, separators))) *(*rest)++ = 0;
  return token;
}

char *strtok_r(char *text, const char *separators, char **rest) {
  if (!text && !(text = *rest)) return 0;
  *rest = text + strspn(text, separators);
  return **rest ? strsep(rest, separators) : 0;
}

void bzero(void *target, unsigned size) { __mem_fill(target, 0, size); }
