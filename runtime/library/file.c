// Opening files and naming them.

#include <__host.h>
#include <errno.h>

int __mode(int), __opened(int, int), fclose(int);
unsigned strlen(const char *);

// Turns the result of a host call into one of C.
int __outcome(int result) {
  if (result >= 0) return result;
  errno = -result;
  return EOF;
}

// Opens a file in place of whatever the stream's descriptor was, and returns what the host says.
int __open_as(int stream, const char *path, int mode) {
  return __host(OPEN, 32 * DESCRIPTOR(stream) + mode, path, strlen(path));
}

// Returns the closed stream with the lowest descriptor from `first` on, or 0.
int __free_stream(int first) {
  for (int descriptor = first; descriptor < STDIN; descriptor++)
    if (!__mode(STREAM(descriptor))) return STREAM(descriptor);
  errno = EMFILE;
  return 0;
}

// An unknown mode is 0, which the host refuses.
int __parse_mode(const char *text) {
  int mode = *text == 'r' ? READABLE : *text == 'w' ? WRITABLE | TRUNCATES : *text == 'a' ? WRITABLE | APPENDS : 0;
  while (mode && *++text) {
    if (*text == '+') mode |= READABLE | WRITABLE;
    if (*text == 'x' && mode & (TRUNCATES | APPENDS)) mode |= EXCLUSIVE;
  }
  return mode;
}

int freopen(const char *path, const char *mode_text, int stream) {
  int old_mode = __mode(stream), mode = __parse_mode(mode_text);
  // Without a path, only the mode would change, and text and binary modes are the same here.
  if (!path) return stream;
  if (old_mode) fclose(stream);
  if (__outcome(__open_as(stream, path, mode)) == EOF) return 0;
  if (mode == (WRITABLE | APPENDS)) __host(SEEK, DESCRIPTOR(stream), 0, 2);
  return __opened(stream, mode);
}

// It takes the lowest free descriptor, so after `fclose(stdout)` the new stream is `stdout`.
int fopen(const char *path, const char *mode_text) {
  if (!path) return errno = EINVAL, 0;
  int stream = __free_stream(0);
  return stream ? freopen(path, mode_text, stream) : 0;
}

int tmpfile(void) {
  int stream = __free_stream(STDERR + 1);
  return stream && __outcome(__host(OPEN_TEMPORARY, stream, 0, 0)) != EOF ? __opened(stream, READABLE | WRITABLE) : 0;
}

#define PATTERN "tmp_XXXXXXXX"

// The name is one in the working directory, since that is the folder which a program is most likely granted.
char *tmpnam(char *target) {
  static char own[sizeof PATTERN];
  char *name = __mem_copy(target ? target : own, PATTERN, sizeof own);
  static unsigned serial;
  int stream = __free_stream(STDERR + 1);
  if (!stream) return 0;
  if (!serial) serial = __host(CLOCK, 0, 0, 0) * 1000003u + __host(CLOCK, 1, 0, 0);
  do {
    unsigned number = ++serial;
    for (int i = sizeof own - 2; name[i] != '_'; i--, number /= 26) name[i] = 'a' + number % 26;
  } while (!__open_as(stream, name, READABLE));
  return name;
}

int remove(const char *path) { return __outcome(__host(REMOVE, 0, path, strlen(path))); }

// The host takes one buffer, so both paths are copied into one.
int rename(const char *old, const char *new) {
  static char both[2 * 4096];
  unsigned split = strlen(old), length = split + strlen(new);
  if (length > sizeof both) return __outcome(-ENAMETOOLONG);
  __mem_copy(both, old, split);
  __mem_copy(both + split, new, length - split);
  return __outcome(__host(RENAME, split, both, length));
}
