#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SHOW(value) printf("%s = %d\n", #value, (int)(value))

static FILE *unclosed;

static void show_file(const char *path) {
  FILE *file = fopen(path, "r");
  for (int c; (c = getc(file)) != EOF;) putc(c, stdout);
  puts("$");
  fclose(file);
}

static void first(void) { puts("first"); }
static void second(void) { fputs("from a handler", unclosed); }

int main(void) {
  char text[32] = "";
  SHOW(fopen("absent", "r") == NULL && errno == ENOENT);
  perror("absent");
  SHOW(fopen("a", "q") == NULL && errno == EINVAL);

  FILE *file = fopen("a", "w+");
  int written = 0, sum = 0;
  for (int i = 0; i < 700; i++) written += fprintf(file, "%d\n", i);
  SHOW(written);
  SHOW(ftell(file));
  rewind(file);
  for (int i; fscanf(file, "%d", &i) == 1;) sum += i;
  SHOW(sum);
  SHOW(feof(file) != 0);
  SHOW(fseek(file, -4, SEEK_END));
  SHOW(feof(file));
  SHOW(getc(file));
  SHOW(ftell(file));
  SHOW(ungetc('z', file));
  SHOW(ftell(file));
  SHOW(fseek(file, -2, SEEK_CUR));
  SHOW(fwrite("\377yz", 1, 3, file));
  SHOW(fseek(file, -8, SEEK_CUR));
  SHOW(fread(text, 1, 31, file));
  SHOW(text[5]);
  SHOW(strlen(text));
  SHOW(fseek(file, -1, SEEK_SET));
  SHOW(fclose(file));

  file = fopen("b", "wb");
  SHOW(getc(file));
  SHOW(ferror(file) != 0 && errno == EBADF);
  clearerr(file);
  fputs("one", file);
  fflush(NULL);
  show_file("b");
  file = freopen("b", "a", file);
  SHOW(ftell(file));
  fputc('2', file);
  fclose(file);
  SHOW(fopen("b", "wx") == NULL && errno == EEXIST);
  SHOW(rename("b", "c"));
  show_file("c");
  SHOW(freopen("c", "r", stdin) == stdin);
  SHOW(putc('x', stdin));
  SHOW(getchar());
  SHOW(remove("a"));
  SHOW(remove("a"));

  atexit(first);
  atexit(second);
  unclosed = fopen("log", "w");
  fputs("written at the exit, ", unclosed);
  exit(0);
}
