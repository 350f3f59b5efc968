#pragma once
typedef float float_t;
typedef double double_t;
#define INFINITY (1.0f / 0.0f)
// It is a `double`, since a conversion would give it the sign of the machine's own NaN.
#define NAN (-(0.0 / 0.0))
#define HUGE_VAL (1.0 / 0.0)
#define HUGE_VALF INFINITY
#define HUGE_VALL HUGE_VAL
#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4
#define FP_ILOGB0 (-2147483647 - 1)
#define FP_ILOGBNAN (-2147483647 - 1)
#define MATH_ERRNO 1
#define MATH_ERREXCEPT 2
#define math_errhandling MATH_ERRNO
#define M_E 2.718281828459045
#define M_LOG2E 1.4426950408889634
#define M_LOG10E 0.4342944819032518
#define M_LN2 0.6931471805599453
#define M_LN10 2.302585092994046
#define M_PI 3.141592653589793
#define M_PI_2 1.5707963267948966
#define M_PI_4 0.7853981633974483
#define M_1_PI 0.3183098861837907
#define M_2_PI 0.6366197723675814
#define M_2_SQRTPI 1.1283791670955126
#define M_SQRT2 1.4142135623730951
#define M_SQRT1_2 0.7071067811865476
int __fpclassify(double, int), isnan(double), isinf(double), isfinite(double), signbit(double);
int isunordered(double, double), islessgreater(double, double);
#define fpclassify(x) __fpclassify(x, sizeof(x))
#define isnormal(x) (fpclassify(x) == FP_NORMAL)
#define isnan(x) isnan(x)
#define isinf(x) isinf(x)
#define isfinite(x) isfinite(x)
#define signbit(x) signbit(x)
#define isgreater(x, y) ((x) > (y))
#define isgreaterequal(x, y) ((x) >= (y))
#define isless(x, y) ((x) < (y))
#define islessequal(x, y) ((x) <= (y))
double acos(double), acosl(double); float acosf(float);
double acosh(double), acoshl(double); float acoshf(float);
double asin(double), asinl(double); float asinf(float);
double asinh(double), asinhl(double); float asinhf(float);
double atan(double), atanl(double); float atanf(float);
double atanh(double), atanhl(double); float atanhf(float);
double cbrt(double), cbrtl(double); float cbrtf(float);
double ceil(double), ceill(double); float ceilf(float);
double cos(double), cosl(double); float cosf(float);
double cosh(double), coshl(double); float coshf(float);
double erf(double), erfl(double); float erff(float);
double erfc(double), erfcl(double); float erfcf(float);
double exp(double), expl(double); float expf(float);
double exp2(double), exp2l(double); float exp2f(float);
double expm1(double), expm1l(double); float expm1f(float);
double fabs(double), fabsl(double); float fabsf(float);
double floor(double), floorl(double); float floorf(float);
double lgamma(double), lgammal(double); float lgammaf(float);
double log(double), logl(double); float logf(float);
double log10(double), log10l(double); float log10f(float);
double log1p(double), log1pl(double); float log1pf(float);
double log2(double), log2l(double); float log2f(float);
double logb(double), logbl(double); float logbf(float);
double nearbyint(double), nearbyintl(double); float nearbyintf(float);
double rint(double), rintl(double); float rintf(float);
double round(double), roundl(double); float roundf(float);
double sin(double), sinl(double); float sinf(float);
double sinh(double), sinhl(double); float sinhf(float);
double sqrt(double), sqrtl(double); float sqrtf(float);
double tan(double), tanl(double); float tanf(float);
double tanh(double), tanhl(double); float tanhf(float);
double tgamma(double), tgammal(double); float tgammaf(float);
double trunc(double), truncl(double); float truncf(float);
double atan2(double, double), atan2l(double, double); float atan2f(float, float);
double copysign(double, double), copysignl(double, double); float copysignf(float, float);
double fdim(double, double), fdiml(double, double); float fdimf(float, float);
double fmax(double, double), fmaxl(double, double); float fmaxf(float, float);
double fmin(double, double), fminl(double, double); float fminf(float, float);
double fmod(double, double), fmodl(double, double); float fmodf(float, float);
double hypot(double, double), hypotl(double, double); float hypotf(float, float);
double nextafter(double, double), nextafterl(double, double); float nextafterf(float, float);
double pow(double, double), powl(double, double); float powf(float, float);
double remainder(double, double), remainderl(double, double); float remainderf(float, float);
long lround(double), lroundl(double); long lroundf(float);
long lrint(double), lrintl(double); long lrintf(float);
long long llround(double), llroundl(double); long long llroundf(float);
long long llrint(double), llrintl(double); long long llrintf(float);
int ilogb(double), ilogbl(double); int ilogbf(float);
double frexp(double, int *), frexpl(double, int *); float frexpf(float, int *);
double ldexp(double, int), ldexpl(double, int); float ldexpf(float, int);
double scalbn(double, int), scalbnl(double, int); float scalbnf(float, int);
double scalbln(double, long), scalblnl(double, long); float scalblnf(float, long);
double nan(const char *), nanl(const char *); float nanf(const char *);
double remquo(double, double, int *), remquol(double, double, int *); float remquof(float, float, int *);
double modf(double, double *), modfl(double, double *); float modff(float, float *);
double fma(double, double, double), fmal(double, double, double); float fmaf(float, float, float);
double nexttoward(double, double), nexttowardl(double, double); float nexttowardf(float, double);
