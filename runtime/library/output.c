// Unformatted output to any stream. Without a host, all but the standard output is dropped.

#include <__host.h>
#include <__printed.h>

#ifdef __HOSTED__
int __put(int, int), __end_output(int), __flush(int), __set_prompt(int, int);
unsigned __put_all(const char *, unsigned, int);
#else
#define __put(c, stream) ((unsigned char)(c))
#define __end_output(stream) 0
#define __flush(stream) 0
#define __set_prompt(stream, is_prompt) 0

static unsigned __put_all(const char *bytes, unsigned size, int stream) {
  for (int i = 0; i != size && stream == STDOUT; i++) __printc(bytes[i]);
  return size;
}
#endif

int fputc(int c, int stream) {
  if (stream == STDOUT) return PRINTED((unsigned char)__printc(c));
  c = __put(c, stream);
  return __end_output(stream) ? EOF : c;
}

int putc(int c, int stream) { return fputc(c, stream); }

int fputs(const char *text, int stream) {
  unsigned length = __mem_scan(text, 0, -1), done = __put_all(text, length, stream);
  return __end_output(stream) || done != length ? EOF : 1;
}

unsigned fwrite(const char *items, unsigned size, unsigned count, int stream) {
  if (!size || !count) return 0;
  unsigned done = __put_all(items, size * count, stream);
  return __end_output(stream) ? 0 : done == size * count ? count : done / size;
}

int fflush(int stream) { return __flush(stream); }

// The library keeps its own buffers. Any mode but _IOFBF makes it write at the end of each call.
int setvbuf(int stream, char *buffer, int mode, unsigned size) {
  return mode < 0 || mode > 2 ? EOF : __set_prompt(stream, mode != 0);
}

void setbuf(int stream, char *buffer) { setvbuf(stream, buffer, buffer ? 0 : 2, 0); }
