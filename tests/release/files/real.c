#include <stdio.h>

struct word { const char *text; int (*change)(int); };

static int same(int c) { return c; }
static int upper(int c) { return c - 'a' + 'A'; }

int main(int n) {
  struct word words[] = {{"ab", same}, {"cd", upper}};
  for (const char *at = words[n].text; *at; at++) putchar(words[n].change(*at));
  putchar('\n');
  return 40 + n;
}
