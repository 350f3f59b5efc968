// Locales. There is only "C", which an empty name selects too, since the environment is empty.

#include <locale.h>

int strcmp(const char *, const char *);

char *setlocale(int category, const char *name) {
  if (category < LC_CTYPE || category > LC_ALL) return 0;
  return !name || !*name || !strcmp(name, "C") || !strcmp(name, "POSIX") ? "C" : 0;
}

// CHAR_MAX says that the locale has no such convention.
#define NONE 127

struct lconv *localeconv(void) {
  static struct lconv conventions = {".", "", "", "", "", "", "", "", "", "", NONE, NONE, NONE, NONE, NONE,
                                     NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE};
  return &conventions;
}
