// The functions of <math.h> on `float`. Most go through `double`, whose result is rounded.

#include <errno.h>
#include <math.h>

float sqrtf(float x) {
#ifdef __READS_ERRNO__
  if (x < 0) errno = EDOM;
#endif
  return __op_sqrt(x);
}

float modff(float x, float *whole) {
  double wide, fraction = modf(x, &wide);
  *whole = wide;
  return fraction;
}

float nextafterf(float x, float y) { return nexttowardf(x, y); }
float fabsf(float x) { return __op_abs(x); }
float floorf(float x) { return __op_floor(x); }
float ceilf(float x) { return __op_ceil(x); }
float truncf(float x) { return __op_trunc(x); }
float rintf(float x) { return __op_rint(x); }

float acosf(float x) { return acos(x); }
float acoshf(float x) { return acosh(x); }
float asinf(float x) { return asin(x); }
float asinhf(float x) { return asinh(x); }
float atanf(float x) { return atan(x); }
float atanhf(float x) { return atanh(x); }
float cbrtf(float x) { return cbrt(x); }
float cosf(float x) { return cos(x); }
float coshf(float x) { return cosh(x); }
float erff(float x) { return erf(x); }
float erfcf(float x) { return erfc(x); }
float expf(float x) { return exp(x); }
float exp2f(float x) { return exp2(x); }
float expm1f(float x) { return expm1(x); }
float lgammaf(float x) { return lgamma(x); }
float logf(float x) { return log(x); }
float log10f(float x) { return log10(x); }
float log1pf(float x) { return log1p(x); }
float log2f(float x) { return log2(x); }
float logbf(float x) { return logb(x); }
float nearbyintf(float x) { return nearbyint(x); }
float roundf(float x) { return round(x); }
float sinf(float x) { return sin(x); }
float sinhf(float x) { return sinh(x); }
float tanf(float x) { return tan(x); }
float tanhf(float x) { return tanh(x); }
float tgammaf(float x) { return tgamma(x); }
float atan2f(float x, float y) { return atan2(x, y); }
float copysignf(float x, float y) { return copysign(x, y); }
float fdimf(float x, float y) { return fdim(x, y); }
float fmaxf(float x, float y) { return fmax(x, y); }
float fminf(float x, float y) { return fmin(x, y); }
float fmodf(float x, float y) { return fmod(x, y); }
float hypotf(float x, float y) { return hypot(x, y); }
float powf(float x, float y) { return pow(x, y); }
float remainderf(float x, float y) { return remainder(x, y); }
long lroundf(float x) { return lround(x); }
long lrintf(float x) { return lrint(x); }
long long llroundf(float x) { return llround(x); }
long long llrintf(float x) { return llrint(x); }
int ilogbf(float x) { return ilogb(x); }
float frexpf(float x, int *exponent) { return frexp(x, exponent); }
float ldexpf(float x, int shift) { return ldexp(x, shift); }
float scalbnf(float x, int shift) { return scalbn(x, shift); }
float scalblnf(float x, long shift) { return scalbln(x, shift); }
float nanf(const char *tag) { return nan(tag); }
float remquof(float x, float y, int *quotient) { return remquo(x, y, quotient); }
