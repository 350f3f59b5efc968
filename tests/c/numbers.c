// Conversions, constants and operators on every arithmetic type, folded and at run time.
#include <stdarg.h>
#include <stdio.h>

#define EACH(do) do(_Bool) do(signed char) do(unsigned char) do(short) do(unsigned short) do(int) do(unsigned) \
  do(long long) do(unsigned long long) do(float) do(double)
#define FROM(type) { \
  volatile type v = (type)-1234567890123; type w = v; \
  printf("%d %d %u %lld %.9g %.17g %d", (_Bool)v, v < 1u, v < 1LL, (long long)(v / 2), (float)v, (double)v, !v); \
  printf(" %d", (double)v == (double)(type)-1234567890123); \
  type old = w++; w -= 3; w *= 1.0f / (1LL << 40) * (w < 0 ? -1 : 1) / (1 << 24); \
  printf(" %.17g %.17g\n", (double)old, (double)w); }

signed char narrow = -2, pointed_to = -3;
const double third = 1.0 / 3;
double tables[] = {third * 3, 0x1.8p1, 0x1p-1074, 0x1.fffffffffffff8p0, 0x1.000001p0f, 1e23, .1f, -0.0, 1.0 / 0.0};

static long long sum(int count, ...) {
  va_list list; va_start(list, count);
  long long total = 1LL << 33;
  while (count--) total += va_arg(list, int);
  return total;
}

static float old_style(c, f, n) char c; float f; long long n; { return c + f + n; }
static long long twice(long long n) { return 2 * n; }
static long long tail(int n, long long total) { return n ? tail(n - 1, total + n) : twice(total); }

static int classify(unsigned long long n) {
  switch (n) {
    case 0: return 0;
    case 1 ... 9: return 1;
    case 1ULL << 32: return 2;
    case 0x7FFFFFFFFFFFFFFF ... 0x8000000000000001: return 3;
    case -1: return 4;
  }
  return 5;
}

int main(void) {
  EACH(FROM)
  for (int i = 0; i < sizeof tables / sizeof *tables; i++) printf("%a ", tables[i]);
  long long (*pointer)(int, ...) = sum, (*doubled)(long long) = twice;
  printf("\n%lld %lld %lld %lld\n", sum(0), sum(1, 2), 1 + pointer(3, 1, 2, 3), doubled(tail(100, 1LL << 35)));
  printf("%g\n", old_style(257, 0.5f, 4LL));
  unsigned long long probes[] = {0, 5, 10, 1ULL << 32, (1ULL << 32) + 1, 1ULL << 63, (1ULL << 63) + 2, -1};
  for (int i = 0; i < 8; i++) printf("%d", classify(probes[i]));

  *(unsigned char *)&pointed_to = 200;
  unsigned char byte = 255;
  int assigned = (narrow = 130) + byte++;
  printf("\n%d %d %d %d\n", narrow, pointed_to, byte, assigned);
  volatile double zero = 0;
  double nan = zero / zero;
  printf("%d %d %d %d %d %d\n", nan != nan, nan >= 0, !(nan < 0), -zero ? 1 : 0, 0.5 && 1LL << 32, (_Bool)0.1);
  printf("%g %lld %u\n", byte ? 1 : 2.5, 1 ? -1 : 0LL, (unsigned)(3e9 + zero));
  byte ? (void)twice(1) : (void)0;
}
