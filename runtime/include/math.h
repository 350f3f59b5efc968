#pragma once
typedef float float_t;
typedef double double_t;
#define INFINITY (1.0f / 0.0f)
// It is a `double`, since a conversion would give it the sign of the machine's own NaN.
#define NAN (-(0.0 / 0.0))
#define HUGE_VAL (1.0 / 0.0)
#define HUGE_VALF INFINITY
#define HUGE_VALL (1.0L / 0.0L)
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
double acos(double); long double acosl(long double); float acosf(float);
double acosh(double); long double acoshl(long double); float acoshf(float);
double asin(double); long double asinl(long double); float asinf(float);
double asinh(double); long double asinhl(long double); float asinhf(float);
double atan(double); long double atanl(long double); float atanf(float);
double atanh(double); long double atanhl(long double); float atanhf(float);
double cbrt(double); long double cbrtl(long double); float cbrtf(float);
double ceil(double); long double ceill(long double); float ceilf(float);
double cos(double); long double cosl(long double); float cosf(float);
double cosh(double); long double coshl(long double); float coshf(float);
double erf(double); long double erfl(long double); float erff(float);
double erfc(double); long double erfcl(long double); float erfcf(float);
double exp(double); long double expl(long double); float expf(float);
double exp2(double); long double exp2l(long double); float exp2f(float);
double expm1(double); long double expm1l(long double); float expm1f(float);
double fabs(double); long double fabsl(long double); float fabsf(float);
double floor(double); long double floorl(long double); float floorf(float);
double lgamma(double); long double lgammal(long double); float lgammaf(float);
double log(double); long double logl(long double); float logf(float);
double log10(double); long double log10l(long double); float log10f(float);
double log1p(double); long double log1pl(long double); float log1pf(float);
double log2(double); long double log2l(long double); float log2f(float);
double logb(double); long double logbl(long double); float logbf(float);
double nearbyint(double); long double nearbyintl(long double); float nearbyintf(float);
double rint(double); long double rintl(long double); float rintf(float);
double round(double); long double roundl(long double); float roundf(float);
double sin(double); long double sinl(long double); float sinf(float);
double sinh(double); long double sinhl(long double); float sinhf(float);
double sqrt(double); long double sqrtl(long double); float sqrtf(float);
double tan(double); long double tanl(long double); float tanf(float);
double tanh(double); long double tanhl(long double); float tanhf(float);
double tgamma(double); long double tgammal(long double); float tgammaf(float);
double trunc(double); long double truncl(long double); float truncf(float);
double atan2(double, double); long double atan2l(long double, long double); float atan2f(float, float);
double copysign(double, double); long double copysignl(long double, long double); float copysignf(float, float);
double fdim(double, double); long double fdiml(long double, long double); float fdimf(float, float);
double fmax(double, double); long double fmaxl(long double, long double); float fmaxf(float, float);
double fmin(double, double); long double fminl(long double, long double); float fminf(float, float);
double fmod(double, double); long double fmodl(long double, long double); float fmodf(float, float);
double hypot(double, double); long double hypotl(long double, long double); float hypotf(float, float);
double nextafter(double, double); long double nextafterl(long double, long double); float nextafterf(float, float);
double pow(double, double); long double powl(long double, long double); float powf(float, float);
double remainder(double, double); long double remainderl(long double, long double); float remainderf(float, float);
long lround(double); long lroundl(long double); long lroundf(float);
long lrint(double); long lrintl(long double); long lrintf(float);
long long llround(double); long long llroundl(long double); long long llroundf(float);
long long llrint(double); long long llrintl(long double); long long llrintf(float);
int ilogb(double); int ilogbl(long double); int ilogbf(float);
double frexp(double, int *); long double frexpl(long double, int *); float frexpf(float, int *);
double ldexp(double, int); long double ldexpl(long double, int); float ldexpf(float, int);
double scalbn(double, int); long double scalbnl(long double, int); float scalbnf(float, int);
double scalbln(double, long); long double scalblnl(long double, long); float scalblnf(float, long);
double nan(const char *); long double nanl(const char *); float nanf(const char *);
double remquo(double, double, int *); long double remquol(long double, long double, int *); float remquof(float, float, int *);
double modf(double, double *); long double modfl(long double, long double *); float modff(float, float *);
double fma(double, double, double); long double fmal(long double, long double, long double); float fmaf(float, float, float);
double nexttoward(double, double); long double nexttowardl(long double, long double); float nexttowardf(float, double);
