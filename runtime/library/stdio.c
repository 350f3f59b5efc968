// Unformatted output. The machine has one stream, so what goes to another is dropped.

#define stdout ((void *)1)

int putchar(int c) { return (unsigned char)__printc(c); }
int fputc(int c, void *stream) { return stream == stdout ? putchar(c) : (unsigned char)c; }
int putc(int c, void *stream) { return fputc(c, stream); }
int fflush(void *stream) { return 0; }

int fputs(const char *text, void *stream) {
  while (stream == stdout && *text) __printc(*text++);
  return 1;
}

int puts(const char *text) {
  int length = 0;
  while (text[length]) __printc(text[length++]);
  __printc('\n');
  return length + 1;
}
