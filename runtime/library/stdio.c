// Unformatted output to the standard output. If the program has reopened that, the host diverts it.

#include <__printed.h>

int putchar(int c) { return PRINTED((unsigned char)__printc(c)); }

int puts(const char *text) {
  int length = 0;
  while (text[length]) __printc(text[length++]);
  __printc('\n');
  return PRINTED(length + 1);
}
