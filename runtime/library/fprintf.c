// Formatted output to any stream. Without a host, all but the standard output is dropped.

#include <__host.h>

#ifdef __HOSTED__
int __put(int, int), __end_output(int);

static int target, count, has_failed;

static void put(int c) {
  if (__put(c, target) == EOF) has_failed = 1;
  count++;
}

#include <__format.h>

int vfprintf(int stream, const char *format, void *args) {
  target = stream, has_failed = 0;
  print(format, args);
  return __end_output(stream) || has_failed ? EOF : count;
}
#else
int vprintf(const char *, void *), vsnprintf(char *, unsigned, const char *, void *);

int vfprintf(int stream, const char *format, void *args) {
  return stream == STDOUT ? vprintf(format, args) : vsnprintf(0, 0, format, args);
}
#endif

int fprintf(int stream, const char *format, ...) { return vfprintf(stream, format, __varargs); }
