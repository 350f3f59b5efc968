// Strings of wide characters.

unsigned wcslen(const int *text) {
  int length = 0;
  while (text[length]) length++;
  return length;
}

int wcsncmp(const int *a, const int *b, unsigned size) {
  for (int i = 0; i != size; i++)
    if (a[i] != b[i] || !a[i]) return (a[i] > b[i]) - (a[i] < b[i]);
  return 0;
}

int wcscmp(const int *a, const int *b) { return wcsncmp(a, b, -1); }
int *wcscpy(int *target, const int *source) { return __mem_copy(target, source, 4 * wcslen(source) + 4); }
int *wcscat(int *target, const int *source) { return wcscpy(target + wcslen(target), source), target; }

int *wcschr(const int *text, int c) {
  for (; *text != c; text++)
    if (!*text) return 0;
  return (int *)text;
}
