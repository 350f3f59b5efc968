// Unformatted input of lines and blocks.

#include <__host.h>

int __take(char *, unsigned, int, int);

char *fgets(char *line, int size, int stream) {
  if (size < 1) return 0;
  int length = __take(line, size - 1, '\n', stream);
  if (!length && size > 1) return 0;
  line[length] = 0;
  return line;
}

char *gets(char *line) {
  int length = __take(line, -1, '\n', STDIN);
  if (!length) return 0;
  line[length - (line[length - 1] == '\n')] = 0;
  return line;
}

unsigned fread(char *items, unsigned size, unsigned count, int stream) {
  unsigned done = __take(items, size * count, EOF, stream);
  return !done ? 0 : done == size * count ? count : done / size;
}
