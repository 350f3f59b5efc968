// Integers to and from text, at the ends of their ranges.
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  long long values[] = {0, -1, 1LL << 32, LLONG_MIN, LLONG_MAX};
  for (int i = 0; i < 5; i++) {
    long long n = values[i];
    printf("%lld|%+25lli|%llu|%#llo|%-#20llx|%.21" PRIX64 "|%jd|%u|%hhd\n", n, n, n, n, n, (uint64_t)n, (intmax_t)n, (unsigned)n, (int)n);
  }
  const char *texts[] = {"2147483647", "2147483648", "-2147483648", "-2147483649", "4000000000", "4294967296", "-1", "0x7fz",
                         "9223372036854775808", "-9223372036854775808", "18446744073709551615", "18446744073709551616"};
  for (int i = 0; i < sizeof texts / sizeof *texts; i++) {
    const char *text = texts[i];
    int d;
    unsigned u;
    long long lld;
    unsigned long long llu;
    sscanf(text, "%d", &d), sscanf(text, "%u", &u), sscanf(text, "%lli", &lld), sscanf(text, "%llu", &llu);
    errno = 0;
    printf("%d %u %lld %llu %d", d, u, lld, llu, atoi(text));
    printf(" %ld %lu %lld %lld", strtol(text, NULL, 0), strtoul(text, NULL, 0), strtoll(text, NULL, 0), atoll(text));
    errno = 0;
    printf(" %llu", strtoull(text, NULL, 0));
    puts(errno == ERANGE ? " range" : "");
  }

  // Each conversion stores exactly the bytes of its type.
  signed char bytes[4] = {9, 9, 9, 9};
  short halves[4] = {9, 9, 9, 9};
  long long counted = -1;
  sscanf("-3 -4", "%" SCNd8 " %" SCNd16 "%hhn", &bytes[0], &halves[0], &bytes[2]);
  printf("ab%hn%lln", &halves[2], &counted);
  for (int i = 0; i < 4; i++) printf(" %d %d", bytes[i], halves[i]);
  lldiv_t parts = lldiv(-10000000000LL, 7);
  printf(" %lld %lld %lld %lld\n", counted, parts.quot, parts.rem, llabs(values[1]));

  volatile unsigned long long word = 0x00f0000001020300;
  printf("%d %d %d %d ", __builtin_popcountll(word), __builtin_clzll(word), __builtin_ctz(word), __builtin_ffs(word));
  printf("%x %x %llx\n", __builtin_bswap16(word), __builtin_bswap32(word), __builtin_bswap64(word));
  for (unsigned seed = 1; seed; seed <<= 1) {
    if (seed > 1) srand(seed - 2);
    if (seed < 8 || seed >> 30) printf("%d ", rand());
  }
  srand(-5);
  printf("%d %d\n", rand(), RAND_MAX);
}
