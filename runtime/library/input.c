// Unformatted input of lines and blocks.

#include <__host.h>

int fgetc(int);

char *fgets(char *line, int size, int stream) {
  int length = 0, c = 0;
  while (length < size - 1 && c != '\n' && (c = fgetc(stream)) != EOF) line[length++] = c;
  if (size < 1 || (c == EOF && !length)) return 0;
  line[length] = 0;
  return line;
}

char *gets(char *line) {
  int length = 0, c;
  while ((c = fgetc(STDIN)) != EOF && c != '\n') line[length++] = c;
  if (c == EOF && !length) return 0;
  line[length] = 0;
  return line;
}

unsigned fread(char *items, unsigned size, unsigned count, int stream) {
  int total = size * count, done = 0;
  for (int c; done != total && (c = fgetc(stream)) != EOF;) items[done++] = c;
  return size ? done / size : 0;
}
