// Lines of any length. <stdio.h> does not declare `getline`, since many programs define their own.

#include <__host.h>

int fgetc(int);
void *realloc(void *, unsigned);

int getdelim(char **line, unsigned *size, int delimiter, int stream) {
  int length = 0;
  if (!*line) *size = 0;
  for (int c; (c = fgetc(stream)) != EOF;) {
    if (length + 2 > *size) {
      char *larger = realloc(*line, 2 * length + 120);
      if (!larger) return EOF;
      *line = larger, *size = 2 * length + 120;
    }
    (*line)[length++] = c;
    (*line)[length] = 0;
    if (c == (unsigned char)delimiter) break;
  }
  return length ? length : EOF;
}

int getline(char **line, unsigned *size, int stream) { return getdelim(line, size, '\n', stream); }
