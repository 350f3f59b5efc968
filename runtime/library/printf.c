// Formatted output to the standard output or to a string.

#include <__printed.h>

// Where the current call writes: to `buffer`, which has `room` bytes, or else to the output.
static char *buffer;
static int room, count;

static void put(int c) {
  if (!buffer) __printc(c);
  else if (count < room - 1) buffer[count] = c;
  count++;
}

#include <__format.h>

int vprintf(const char *format, void *args) { return buffer = 0, PRINTED(print(format, args)); }
int printf(const char *format, ...) { return buffer = 0, PRINTED(print(format, __varargs)); }

// With no room, the target may be null, and still nothing is printed.
int vsnprintf(char *target, unsigned size, const char *format, void *args) {
  buffer = size ? target : (char *)-1, room = size > 0x7fffffff ? 0x7fffffff : size;
  print(format, args);
  if (room) buffer[count < room ? count : room - 1] = 0;
  return count;
}
