// Unformatted output to any stream. Without a host, all but the standard output is dropped.

#include <__host.h>

#ifdef __HOSTED__
int __put(int, int), __end_output(int), __flush(int), __set_prompt(int, int);
#else
#define __put(c, stream) ((unsigned char)((stream) == STDOUT ? __printc(c) : (c)))
#define __end_output(stream) 0
#define __flush(stream) 0
#define __set_prompt(stream, is_prompt) 0
#endif

int fputc(int c, int stream) {
  if (stream == STDOUT) return PRINTED((unsigned char)__printc(c));
  c = __put(c, stream);
  return __end_output(stream) ? EOF : c;
}

int putc(int c, int stream) { return fputc(c, stream); }

int fputs(const char *text, int stream) {
  for (; *text; text++)
    if (__put(*text, stream) == EOF) return EOF;
  return __end_output(stream) ? EOF : 1;
}

unsigned fwrite(const char *items, unsigned size, unsigned count, int stream) {
  int total = size * count, done = 0;
  while (done != total && __put(items[done], stream) != EOF) done++;
  return __end_output(stream) || !size ? 0 : done / size;
}

int fflush(int stream) { return __flush(stream); }

// The library keeps its own buffers. Any mode but _IOFBF makes it write at the end of each call.
int setvbuf(int stream, char *buffer, int mode, unsigned size) { return __set_prompt(stream, mode != 0); }
void setbuf(int stream, char *buffer) { setvbuf(stream, buffer, buffer ? 0 : 2, 0); }
