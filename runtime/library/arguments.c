// The arguments of a `main` that takes `argc` and `argv`. The compiler passes it these two results.

#include <__host.h>

#define MOST 1024
#define ROOM 16384

static char text[ROOM], *list[MOST + 1];

int __argc(void) {
  int count = 0;
  while (__host(ARGUMENT, count, 0, 0) >= 0) count++;
  return count ? count : 1;
}

char **__argv(void) {
  // A host without arguments has no name for the program either.
  list[0] = "main";
  for (int index = 0, used = 0, length; (length = __host(ARGUMENT, index, text + used, ROOM - used)) >= 0; index++) {
    if (index == MOST || length >= ROOM - used) {
      static const char message[] = "error: a program can have 1024 arguments, with 16384 characters in all\n";
      __host(WRITE, STDERR, message, sizeof message - 1);
      __stop(2);
    }
    list[index] = text + used;
    used += length + 1;
  }
  return list;
}
