// Descriptors, temporary files, options and signals, and how calls fail.
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define TRY(call) (errno = 0, report(#call, (long)(call)))

static void report(const char *call, long result) { printf("%.40s: %ld %s\n", call, result, result < 0 ? strerror(errno) : ""); }
static void on_signal(int number) { printf("signal %d\n", number); }

static void options(const char *known, char *line) {
  char *words[16] = {"name"};
  int count = 1;
  for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) words[count++] = word;
  optind = opterr = 0;
  for (int c; (c = getopt(count, words, known)) != -1;) printf("%c(%s) ", c, c == '?' || c == ':' ? (char[]){optopt, 0} : optarg ? optarg : "");
  for (; optind < count; optind++) printf("[%s]", words[optind]);
  puts("");
}

int main(void) {
  static char bytes[10000], name[5000];
  TRY(open("a.bin", O_WRONLY | O_TRUNC));
  int file = open("a.bin", O_RDWR | O_CREAT, S_IRUSR | S_IWUSR);
  TRY(write(file, "0123456789", 10));
  TRY(lseek(file, -4, SEEK_END));
  TRY(read(file, bytes, 100));
  TRY(isatty(file));
  TRY(close(file));
  TRY(close(file));
  TRY(open("a.bin", O_WRONLY | O_CREAT | O_EXCL, 0600));
  file = open("a.bin", O_WRONLY | O_CREAT, 0600);
  TRY(write(file, "ab", 2));
  TRY(read(file, bytes, 1));
  TRY(fdopen(file, "r") ? 0 : -1);
  close(file);
  FILE *stream = fdopen(file = open("a.bin", O_RDWR | O_APPEND), "a+");
  fputs("!", stream), rewind(stream);
  printf("%s %d\n", fgets(bytes, 100, stream), fileno(stream) == file);
  fclose(stream);

  TRY(fopen("a.bin", "ax") ? 0 : -1);
  TRY(fopen(memset(name, 'n', 300), "w") ? 0 : -1);
  stream = fopen("a.bin", "r");
  TRY(fprintf(stream, "%d", 1));
  TRY(setvbuf(stream, NULL, 7, 0) != 0);
  TRY(lseek(creat("a.bin", 0600), 0, SEEK_END));
  TRY(unlink("a.bin"));
  TRY(unlink("a.bin"));

  // More than a buffer holds, in one piece.
  stream = tmpfile();
  for (int i = 0; i < sizeof bytes; i++) bytes[i] = i % 251;
  TRY(fwrite(bytes, 100, 100, stream));
  fseek(stream, 251, SEEK_SET);
  TRY(fread(name, 7, 700, stream));
  TRY(memcmp(name, bytes, 4900));
  TRY(fread(bytes, 1000, 9, stream));
  TRY(strcmp(tmpnam(name), tmpnam(NULL)) != 0);

  options("ab:c::", (char[]){"x -ab1 y -b 2 -c -c3 -z - -- -a"});
  options(":b:", (char[]){"x -b"});
  options("+a", (char[]){"-a x -a"});

  TRY(signal(SIGTERM, on_signal) == SIG_DFL);
  TRY(raise(SIGTERM));
  TRY(signal(SIGTERM, SIG_IGN) == on_signal);
  TRY(raise(SIGTERM));
  TRY(signal(SIGKILL, on_signal) == SIG_ERR);
  TRY(sleep(0));

  void *volatile block = malloc(1);
  TRY(realloc(block, 0) == NULL);
  struct tm late = {.tm_min = 80000000, .tm_mday = 1, .tm_year = 70}, early = {.tm_hour = 700000, .tm_mday = 1};
  TRY(mktime(&late));
  TRY(mktime(&early));
  printf("%g\n", difftime(2000000000, -2000000000));
}
