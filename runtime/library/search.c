// Searches in strings.

// A search looks this far ahead for the end of a string, so that it takes no longer for a text that goes on.
#define STRETCH 1024

char *strchr(const char *text, int c) {
  for (int i = 0; i < 16; i++, text++) {
    if (*text == (char)c) return (char *)text;
    if (!*text) return 0;
  }
  for (;; text += STRETCH) {
    int length = __mem_scan(text, 0, STRETCH), index = __mem_scan(text, c, length);
    if (index < length || length < STRETCH) return text[index] == (char)c ? (char *)text + index : 0;
  }
}

char *strrchr(const char *text, int c) {
  for (int i = __mem_scan(text, 0, -1); i >= 0; i--)
    if (text[i] == (char)c) return (char *)text + i;
  return 0;
}

#define PAIR(end) (((end)[0] + 8 * (end)[-1]) & 255)

// Horspool's search: the last two characters under the part tell how far it can move on.
static char *skip_to(const unsigned char *text, const unsigned char *part, int length) {
  static unsigned char moves[256];
  int last = length - 1, most = last < 255 ? last : 255;
  __mem_fill(moves, most, sizeof moves);
  for (int i = last - most + 1; i < last; i++) moves[PAIR(part + i)] = last - i;
  int final = PAIR(part + last), after_miss = moves[final];
  moves[final] = 0;
  for (int at = last, known = 0, more; (more = __mem_scan(text + known, 0, 4 * STRETCH));)
    for (known += more; at < known;) {
      int move = moves[PAIR(text + at)];
      if (move) at += move;
      else if (text[at - last] != *part || __mem_compare(text + at - last, part, length)) at += after_miss;
      else return (char *)text + at - last;
    }
  return 0;
}

char *strstr(const char *text, const char *part) {
  if (!*part) return (char *)text;
  if (!part[1]) return strchr(text, *part);
  // A table pays only in a long text.
  for (int tries = 0; tries < 64; tries++, text++) {
    int same = 0;
    while (part[same] && text[same] == part[same]) same++;
    if (!part[same]) return (char *)text;
    if (!text[same]) return 0;
  }
  return skip_to((const void *)text, (const void *)part, __mem_scan(part, 0, -1));
}

static int is_in(const char *set, int c) {
  while (*set && *set != c) set++;
  return *set;
}

unsigned strspn(const char *text, const char *set) {
  int length = 0;
  while (is_in(set, text[length])) length++;
  return length;
}

unsigned strcspn(const char *text, const char *set) {
  int length = 0;
  while (text[length] && !is_in(set, text[length])) length++;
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
