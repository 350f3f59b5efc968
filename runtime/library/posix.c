// The system calls of POSIX that exist here. A descriptor and its stream are open together, and these go past its buffer.

#include <__host.h>
#include <errno.h>

#define O_CREAT 0100
#define O_EXCL 0200
#define O_TRUNC 01000
#define O_APPEND 02000

int __mode(int), __opened(int, int), __outcome(int), __free_stream(int), __parse_mode(const char *), fclose(int);
int __open_as(int, const char *, int);
unsigned strlen(const char *);

static int mode_of(int descriptor) {
  int mode = descriptor >= 0 && descriptor < STDIN ? __mode(STREAM(descriptor)) : 0;
  if (!mode) errno = EBADF;
  return mode;
}

// The host has only the modes of `fopen`, so creating, emptying and opening are a step each.
int open(const char *path, int flags, ...) {
  int stream = __free_stream(0), mode = (flags & 3) == 0 ? READABLE : (flags & 3) == 1 ? WRITABLE : READABLE | WRITABLE;
  if (!stream) return -1;
  int result = __open_as(stream, path, flags & O_CREAT ? WRITABLE | EXCLUSIVE : mode);
  if (result == -EEXIST && !(flags & O_EXCL)) result = 0;
  if (!result && mode & WRITABLE) {
    if (flags & O_TRUNC) result = __open_as(stream, path, WRITABLE | TRUNCATES);
    if (flags & O_APPEND) mode |= APPENDS;
  }
  if (!result) result = __open_as(stream, path, mode);
  return result ? __outcome(result) : DESCRIPTOR(__opened(stream, mode));
}

int creat(const char *path, unsigned permissions) { return open(path, 1 | O_CREAT | O_TRUNC); }
int close(int descriptor) { return mode_of(descriptor) ? fclose(STREAM(descriptor)) : -1; }
int read(int descriptor, void *buffer, unsigned size) { return __outcome(__host(READ, descriptor, buffer, size)); }
int write(int descriptor, const void *buffer, unsigned size) { return __outcome(__host(WRITE, descriptor, buffer, size)); }
int lseek(int descriptor, int offset, int whence) { return __outcome(__host(SEEK, descriptor, offset, whence)); }
int unlink(const char *path) { return __outcome(__host(REMOVE, 1, path, strlen(path))); }
int fileno(int stream) { return __mode(stream) ? DESCRIPTOR(stream) : __outcome(-EBADF); }

int fdopen(int descriptor, const char *mode_text) {
  int held = mode_of(descriptor), wanted = __parse_mode(mode_text);
  if (!held) return 0;
  if (!wanted || wanted & ~held & (READABLE | WRITABLE)) return errno = EINVAL, 0;
  if (wanted & APPENDS) __host(SEEK, descriptor, 0, 2);
  return __opened(STREAM(descriptor), wanted);
}

int isatty(int descriptor) {
  if (!mode_of(descriptor)) return 0;
  return __host(IS_TERMINAL, descriptor, 0, 0) > 0 || (errno = ENOTTY, 0);
}
