// Floating point to and from text.
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef ROUNDS
#define ROUNDS 60
#endif

static unsigned long long state = 1;
static unsigned long long next(void) { return state ^= state << 13, state ^= state >> 7, state ^= state << 17; }

static unsigned hash;
static void mix(const char *text) {
  while (*text) hash = hash * 31 + *text++;
}

static void parse(const char *text) {
  char *end;
  errno = 0;
  double value = strtod(text, &end);
  int is_out_of_range = errno == ERANGE;
  printf("%.30s: %a %a %d %d\n", text, value, fabs(strtof(text, NULL)), (int)(end - text), is_out_of_range);
}

int main(void) {
  double values[] = {0, -0.0, 0.5, 2.5, -99.9995, 1e-5, 123456789, 1e15, DBL_MIN / 8, INFINITY, -INFINITY, NAN};
  for (int i = 0; i < sizeof values / sizeof *values; i++) {
    double x = values[i];
    printf("%f|%.0f|%#.0f|%+10.3f|%-10.1F|% 010.2f|%e|%.0E|%#.0e|", x, x, x, x, x, x, x, x, x);
    printf("%g|%#g|%.0g|%012G|%.17g|%a|%.0a|%#.0A|%020.3a|%.15a\n", x, x, x, x, x, x, x, x, x, x);
  }
  printf("%f\n%*.*lf|%-*f|%2.*f\n", DBL_MAX, 8, 2, 1.005, -10, 2.0, -1, 3.0);
  printf("%3$s %2$.1f %4$lld %1$d %5$*1$g\n", 4, 2.25, "x", 1LL << 40, 0.5);

  static char text[4000];
  const char *longest[] = {"%.1074f", "%01300.1200e", "%#.1200g", "%.1200a"};
  for (int i = 0; i < 4; i++) printf("%d ", sprintf(text, longest[i], DBL_TRUE_MIN * 3)), mix(text);
  printf("%d %x\n", sprintf(text, "%.1100f", -DBL_MAX), hash);

  const char *texts[] = {"", "-", ".", " +.5x", "5.", "1e", "1e+", "1E-2", "0x", "0x.", "0x.8", "0X1.8P1", "0x1p", "-0", "00.00e9",
                         "inf", "-INFINITY", "infin", "in", "nan", "NaN(a_1)z", "nan(", "1e309", "1e-400", "4.9e-324", "1e39",
                         "1e99999999999", "0x1p-1074", "0x1p-1075", "0x1.8p-1075", "0x1.fffffffffffff8p1023", "0x1.000001p0",
                         "0x1.00000000000008000000000000000000000001p0", "9007199254740993", "1.00000005960464477539062501"};
  for (int i = 0; i < sizeof texts / sizeof *texts; i++) parse(texts[i]);
  // A tie, which only a digit far behind decides.
  sprintf(text, "9007199254740993.%0900d", 1), parse(text);
  sprintf(text, "9007199254740993%0900de-900", 0), parse(text);
  sprintf(text, "0.%0900de900", 7), parse(text);

  float narrow = 0;
  double wide = 0, cut = 0;
  int taken = 0, count = sscanf(" 1.5e1,-0x1p-2 7 3.14159", "%f,%lg %*f %4le%n", &narrow, &wide, &cut, &taken);
  printf("%d %g %g %g %d %d %g\n", count, narrow, wide, cut, taken, sscanf("x", "%f", &narrow), atof(" 2e2 m"));

  int kept = 0;
  for (int round = 0; round < ROUNDS; round++) {
    unsigned long long bits = next();
    double x;
    memcpy(&x, &bits, sizeof x);
    if (round % 2 || !isfinite(x)) x = (int)(bits % 200000) / 64.0;
    int precision = next() % 20;
    sprintf(text, "%.*f %.*e %.*g %.*a", precision, x, precision, x, precision, x, precision, x), mix(text);
    sprintf(text, round % 3 ? "%.17g" : "%a", x);
    kept += strtod(text, NULL) == x;
  }
  printf("%x %d\n", hash, kept);
}
