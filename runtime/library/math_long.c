// The functions of <math.h> on `long double`, which is `double`.

#include <math.h>

double acosl(double x) { return acos(x); }
double acoshl(double x) { return acosh(x); }
double asinl(double x) { return asin(x); }
double asinhl(double x) { return asinh(x); }
double atanl(double x) { return atan(x); }
double atanhl(double x) { return atanh(x); }
double cbrtl(double x) { return cbrt(x); }
double ceill(double x) { return ceil(x); }
double cosl(double x) { return cos(x); }
double coshl(double x) { return cosh(x); }
double erfl(double x) { return erf(x); }
double erfcl(double x) { return erfc(x); }
double expl(double x) { return exp(x); }
double exp2l(double x) { return exp2(x); }
double expm1l(double x) { return expm1(x); }
double fabsl(double x) { return fabs(x); }
double floorl(double x) { return floor(x); }
double lgammal(double x) { return lgamma(x); }
double logl(double x) { return log(x); }
double log10l(double x) { return log10(x); }
double log1pl(double x) { return log1p(x); }
double log2l(double x) { return log2(x); }
double logbl(double x) { return logb(x); }
double nearbyintl(double x) { return nearbyint(x); }
double rintl(double x) { return rint(x); }
double roundl(double x) { return round(x); }
double sinl(double x) { return sin(x); }
double sinhl(double x) { return sinh(x); }
double sqrtl(double x) { return sqrt(x); }
double tanl(double x) { return tan(x); }
double tanhl(double x) { return tanh(x); }
double tgammal(double x) { return tgamma(x); }
double truncl(double x) { return trunc(x); }
double atan2l(double x, double y) { return atan2(x, y); }
double copysignl(double x, double y) { return copysign(x, y); }
double fdiml(double x, double y) { return fdim(x, y); }
double fmaxl(double x, double y) { return fmax(x, y); }
double fminl(double x, double y) { return fmin(x, y); }
double fmodl(double x, double y) { return fmod(x, y); }
double hypotl(double x, double y) { return hypot(x, y); }
double nextafterl(double x, double y) { return nextafter(x, y); }
double powl(double x, double y) { return pow(x, y); }
double remainderl(double x, double y) { return remainder(x, y); }
long lroundl(double x) { return lround(x); }
long lrintl(double x) { return lrint(x); }
long long llroundl(double x) { return llround(x); }
long long llrintl(double x) { return llrint(x); }
int ilogbl(double x) { return ilogb(x); }
double frexpl(double x, int *exponent) { return frexp(x, exponent); }
double ldexpl(double x, int shift) { return ldexp(x, shift); }
double scalbnl(double x, int shift) { return scalbn(x, shift); }
double scalblnl(double x, long shift) { return scalbln(x, shift); }
double nanl(const char *tag) { return nan(tag); }
double remquol(double x, double y, int *quotient) { return remquo(x, y, quotient); }
double modfl(double x, double *whole) { return modf(x, whole); }
double fmal(double x, double y, double z) { return fma(x, y, z); }
double nexttowardl(double x, double y) { return nexttoward(x, y); }
