// The functions of <math.h> that are one instruction of the machine, and what they say in `errno`.

#ifdef __READS_ERRNO__
#include <errno.h>

#define INFINITE (1.0 / 0.0)

static int is_finite(double x) { return __op_abs(x) < INFINITE; }

// A NaN from numbers is a domain error, and an infinity from finite ones is a pole or an overflow.
static double blame(double result, double x, double y) {
  if (result != result && x == x && y == y) errno = EDOM;
  if (result == result && is_finite(x) && is_finite(y)) errno = ERANGE;
  return result;
}

static double checked(double result, double x, double y) { return is_finite(result) ? result : blame(result, x, y); }

// For a function that is 0 only at 0 or in the limit, so that any other 0 is an underflow.
static double checked_positive(double result, double x, double y) {
  return is_finite(result) && (result != 0 || x == 0) ? result : blame(result, x, y);
}
#else
// Where nobody looks, each function is only its instruction, which the compiler then puts in place of the call.
#define checked(result, x, y) result
#define checked_positive(result, x, y) result
#endif

double fabs(double x) { return __op_abs(x); }
double floor(double x) { return __op_floor(x); }
double ceil(double x) { return __op_ceil(x); }
double trunc(double x) { return __op_trunc(x); }
double rint(double x) { return __op_rint(x); }
double atan(double x) { return __op_atan(x); }
double tanh(double x) { return __op_tanh(x); }
double asinh(double x) { return __op_asinh(x); }
double cbrt(double x) { return __op_cbrt(x); }
double erf(double x) { return __op_erf(x); }
double erfc(double x) { return __op_erfc(x); }
double nearbyint(double x) { return __op_rint(x); }
double atan2(double y, double x) { return __op_atan2(y, x); }

double sqrt(double x) { return checked(__op_sqrt(x), x, 0); }
double sin(double x) { return checked(__op_sin(x), x, 0); }
double cos(double x) { return checked(__op_cos(x), x, 0); }
double tan(double x) { return checked(__op_tan(x), x, 0); }
double asin(double x) { return checked(__op_asin(x), x, 0); }
double acos(double x) { return checked(__op_acos(x), x, 0); }
double sinh(double x) { return checked(__op_sinh(x), x, 0); }
double cosh(double x) { return checked(__op_cosh(x), x, 0); }
double acosh(double x) { return checked(__op_acosh(x), x, 0); }
double atanh(double x) { return checked(__op_atanh(x), x, 0); }
double expm1(double x) { return checked(__op_expm1(x), x, 0); }
double log(double x) { return checked(__op_log(x), x, 0); }
double log2(double x) { return checked(__op_log2(x), x, 0); }
double log10(double x) { return checked(__op_log10(x), x, 0); }
double log1p(double x) { return checked(__op_log1p(x), x, 0); }
double tgamma(double x) { return checked(__op_tgamma(x), x, 0); }
double lgamma(double x) { return checked(__op_lgamma(x), x, 0); }
double exp(double x) { return checked_positive(__op_exp(x), x, 0); }
double exp2(double x) { return checked_positive(__op_exp2(x), x, 0); }
double pow(double x, double y) { return checked_positive(__op_pow(x, y), x, y); }
double fmod(double x, double y) { return checked(__op_rem(x, y), x, y); }
double hypot(double x, double y) { return checked(__op_hypot(x, y), x, y); }
double remainder(double x, double y) { return checked(__op_remainder(x, y), x, y); }
