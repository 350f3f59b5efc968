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

// Mixes the last `width` of the four characters in a word.
#define HASH(word) (((word) >> (32 - 8 * width)) * 2654435761u >> 22)

// Horspool's search, but the last few characters under the part tell how far it can move on, and not one alone. So
// nearly every move is the longest, and the processor can run ahead. Three characters must lie before `text`.
static char *skip_to(const unsigned char *text, const unsigned char *part, int length) {
  static unsigned char moves[1024];
  int last = length - 1, width = length < 8 ? 2 : 4, most = length - width < 255 ? length - width + 1 : 255;
  int after_miss = most;
  unsigned word = 0;
  __mem_fill(moves, most, sizeof moves);
  for (int i = 0; i <= last; i++) {
    word = word >> 8 | (unsigned)part[i] << 24;
    if (last - i < most) after_miss = moves[HASH(word)], moves[HASH(word)] = last - i;
  }
  for (int at = last, known = 0, more; (more = __mem_scan(text + known, 0, 4 * STRETCH));)
    for (known += more; at < known;) {
      int move = moves[HASH(*(const unsigned *)(text + at - 3))];
      if (move == most) {
        do at += most;
        while (at < known && moves[HASH(*(const unsigned *)(text + at - 3))] == most);
      } else if (move) at += move;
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
