#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define COUNT(array) (int)(sizeof array / sizeof *array)

static const char *texts[] = {"", " ", "12", " -7x", "+", "0x1F 9", "0xg", "017 8", "z", "1,2", "12345 6", "% 3", "]a-c"};
static const char *numeric[] = {"%d%n", "%i%n", "%x%n", "%o%n", "%2u%n", "%*d %d%n", "%*d,%d%n", " %%%d%n"};
static const char *textual[] = {"%s%n", "%2s%n", "%c%n", " %c%n", "%[0-9]%n", "%[^ ,]%n", "%[]a-]%n"};

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

int main(void) {
  for (int t = 0; t < COUNT(texts); t++) {
    printf("'%s':", texts[t]);
    // C libraries disagree on how `scanf` takes a prefix without digits.
    for (int f = 0; f < COUNT(numeric) && strcmp(texts[t], "0xg"); f++) {
      int value = -1, taken = -1, result = sscanf(texts[t], numeric[f], &value, &taken);
      printf(" %d/%d/%d", result, value, taken);
    }
    for (int f = 0; f < COUNT(textual); f++) {
      char text[16] = "";
      int taken = -1, result = sscanf(texts[t], textual[f], text, &taken);
      printf(" %d/%s/%d", result, text, taken);
    }
    static const int bases[] = {0, 2, 10, 16, 36};
    for (int b = 0; b < COUNT(bases); b++) {
      char *end;
      long value = strtol(texts[t], &end, bases[b]);
      printf(" %ld+%d", value, (int)(end - texts[t]));
    }
    puts("");
  }

  short half;
  unsigned char byte;
  sscanf("-5 300", "%hd %" SCNu8, &half, &byte);
  printf("%d %d %" PRIx32 "\n", half, byte, UINT32_C(4000000000));
  errno = 0;
  printf("%ld %lu", strtol("-2147483648", NULL, 10), strtoul("4294967295", NULL, 10));
  printf(" %d", errno);
  printf(" %d", strtol("99999999999999999999", NULL, 10) == LONG_MAX && errno == ERANGE);
  printf(" %d", strtol("-99999999999999999999", NULL, 10) == LONG_MIN);
  printf(" %d %s\n", strtoul("99999999999999999999", NULL, 10) == ULONG_MAX, strerror(errno));
  printf("%d %d %ld %ld %ld\n", div(-7, 2).quot, div(-7, 2).rem, ldiv(9, 4).rem, labs(-3), atol(" 42x"));

  int sorted[] = {1, 3, 5, 7};
  for (int key = 0; key < 9; key++) {
    int *found = bsearch(&key, sorted, COUNT(sorted), sizeof *sorted, compare);
    printf("%d ", found ? (int)(found - sorted) : -1);
  }

  char list[] = ",a,,bc,", copy[16], *rest;
  strcat(strcpy(copy, list), "d");
  for (char *word = strtok_r(list, ",", &rest); word; word = strtok_r(NULL, ",", &rest)) printf("<%s>", word);
  for (rest = copy; rest;) printf("[%s]", strsep(&rest, ","));
  printf(" %s %d", strndup("abcdef", 3), (int)strnlen("abc", 2));
  printf(" %d %d %d\n", strcasecmp("aB", "Ab"), strncasecmp("abc", "ABD", 3) < 0, strcmp("\377", "a") > 0);

  static const time_t times[] = {0, -1, 951782400, 1609459199, 1609459200, 1735516800, 2147483647, -2147483647};
  for (int i = 0; i < COUNT(times); i++) {
    struct tm date = *gmtime(&times[i]);
    printf("%d %s", date.tm_yday, asctime(&date));
    char text[200];
    printf("%d ", (int)strftime(text, 4, "%Y", &date));
    strftime(text, sizeof text, "%A %B %C %D %F %g %G %j %r %R %u %U %V %w %W %Ey %z %%", &date);
    puts(text);
    date.tm_mon += i < 4 ? -14 : 0, date.tm_sec += i < 4 ? 100000 : 0;
    printf("%ld ", (long)mktime(&date));
    printf("%d\n", date.tm_wday);
  }
  return 0;
}
