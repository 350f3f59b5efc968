// <math.h>. Its last digit is not prescribed, so fewer are printed.
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>

// The sign of a NaN is not prescribed either.
static void show(double x) {
  if (isnan(x)) printf(" nan");
  else printf(" %.13g", x);
  printf(errno == EDOM ? "(domain)" : errno == ERANGE ? "(range)" : "");
  errno = 0;
}

#define NAMED(f) {#f, f}
static const struct { const char *name; double (*apply)(double); } UNARY[] = {
    NAMED(sqrt),  NAMED(cbrt),  NAMED(fabs),  NAMED(floor), NAMED(ceil),   NAMED(trunc), NAMED(round), NAMED(rint),
    NAMED(sin),   NAMED(cos),   NAMED(tan),   NAMED(asin),  NAMED(acos),   NAMED(atan),  NAMED(sinh),  NAMED(cosh),
    NAMED(tanh),  NAMED(asinh), NAMED(acosh), NAMED(atanh), NAMED(exp),    NAMED(exp2),  NAMED(expm1), NAMED(log),
    NAMED(log2),  NAMED(log10), NAMED(log1p), NAMED(erf),   NAMED(lgamma), NAMED(logb),  NAMED(nearbyint)};
static const struct { const char *name; double (*apply)(double, double); } BINARY[] = {
    NAMED(pow), NAMED(atan2), NAMED(hypot), NAMED(fmod), NAMED(remainder), NAMED(copysign), NAMED(fmin), NAMED(fmax), NAMED(fdim)};

int main(void) {
  volatile double xs[] = {0, -0.25, 0.5, 1, -1, 2.5, 2000, -2000.5, INFINITY, NAN};
  for (int f = 0; f < sizeof UNARY / sizeof *UNARY; f++, puts("")) {
    printf("%s", UNARY[f].name);
    for (int i = 0; i < 10; i++) show(UNARY[f].apply(xs[i]));
  }
  for (int f = 0; f < sizeof BINARY / sizeof *BINARY; f++, puts("")) {
    printf("%s", BINARY[f].name);
    for (int i = 0; i < 10; i++) show(BINARY[f].apply(xs[i], xs[(i * 3 + 4) % 10]));
  }
  volatile double parts[] = {0, -2.5, 0.49999999999999994, 1234567.5, DBL_MIN / 6, -INFINITY};
  for (int i = 0; i < 6; i++) {
    double x = parts[i], whole, fraction = modf(x, &whole);
    int exponent;
    double significand = frexp(x, &exponent);
    printf("%a %a %a %d %a %a %a", fraction, whole, significand, exponent, ldexp(x, 1030), scalbn(x, -1073), nextafter(x, 1));
    printf(" %a %d %d %d %d", nextafterf(x, -9), fpclassify(x), isnormal((float)x) != 0, signbit(x) != 0, isinf(x));
    if (isfinite(x)) printf(" %ld %lld %ld %d", lround(x), llround(x), lrint(x), ilogb(x));
    puts("");
  }
  int quotient;
  double rest = remquo(xs[7], 3, &quotient);
  volatile double tenth = 0.1;
  printf("%g %d %a %a %.6f %.6f\n", rest, quotient % 8, fma(tenth, 10, -1), fmaf(tenth, 10, -1), tgamma(xs[5]), erfc(xs[2]));
  printf("%.6f %.5f %.6f %g %g %g\n", sqrtf(xs[5]), powf(xs[5], 3.5f), sinf(xs[3]), floorf(xs[1]), roundf(xs[5]), (double)fabsl(xs[1]));
}
