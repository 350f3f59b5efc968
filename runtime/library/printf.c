// Formatted output to the standard output or to a string.

#include <__host.h>

// Where the current call writes: to `buffer`, which has `room` words, or else to the output.
static char *buffer;
static int room, count;

static void put(int c) {
  if (!buffer) __printc(c);
  else if (count < room - 1) buffer[count] = c;
  count++;
}

#include <__format.h>

int vprintf(const char *format, int *args) { return buffer = 0, PRINTED(write(format, args)); }
int printf(const char *format, ...) { return buffer = 0, PRINTED(write(format, __varargs)); }

// With no room, the target may be null, and still nothing is printed.
int vsnprintf(char *target, unsigned size, const char *format, int *args) {
  buffer = size ? target : (char *)-1, room = size > 0x7fffffff ? 0x7fffffff : size;
  write(format, args);
  if (room) buffer[count < room ? count : room - 1] = 0;
  return count;
}
