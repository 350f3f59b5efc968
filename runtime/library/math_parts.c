// The functions of <math.h> that classify a number, round it or work on its parts.

#include <__host.h>
#include <errno.h>

#define INFINITE (1.0 / 0.0)
#define LEAST_NORMAL 2.2250738585072014e-308
#define SIGN (1ULL << 63)

double remainder(double, double);

union parts { double value; unsigned long long bits; };

static unsigned long long bits_of(double x) {
  union parts parts;
  parts.value = x;
  return parts.bits;
}

static double from_bits(unsigned long long bits) {
  union parts parts;
  parts.bits = bits;
  return parts.value;
}

int isnan(double x) { return x != x; }
int isinf(double x) { return (x == INFINITE) - (x == -INFINITE); }
int isfinite(double x) { return __op_abs(x) < INFINITE; }
int signbit(double x) { return bits_of(x) >> 63; }
int isunordered(double x, double y) { return x != x || y != y; }
int islessgreater(double x, double y) { return x < y || x > y; }

// Gives FP_NAN or one of its kin, for a type of `size` bytes.
int __fpclassify(double x, int size) {
  if (!isfinite(x)) return x == x;
  return x == 0 ? 2 : __op_abs(x) < (size == 4 ? 1.17549435e-38f : LEAST_NORMAL) ? 3 : 4;
}

double copysign(double x, double y) { return from_bits((bits_of(x) & ~SIGN) | (bits_of(y) & SIGN)); }
double nan(const char *tag) { return -(0.0 / 0.0); }
double fmax(double x, double y) { return x > y || y != y ? x : y; }
double fmin(double x, double y) { return x < y || y != y ? x : y; }
double fdim(double x, double y) { return x <= y ? 0 : x - y; }

double round(double x) {
  double whole = __op_trunc(x);
  return __op_abs(x - whole) >= 0.5 ? whole + (x < 0 ? -1 : 1) : whole;
}

// A value that does not fit gives the least integer, as it does on x86.
static int to_long(double x) { return __op_abs(x) < 2147483648.0 ? (int)x : -2147483647 - 1; }
static long long to_long_long(double x) { return __op_abs(x) < 9223372036854775808.0 ? (long long)x : (long long)SIGN; }

int lround(double x) { return to_long(round(x)); }
int lrint(double x) { return to_long(__op_rint(x)); }
long long llround(double x) { return to_long_long(round(x)); }
long long llrint(double x) { return to_long_long(__op_rint(x)); }

double modf(double x, double *whole) {
  *whole = __op_trunc(x);
  return copysign(isinf(x) ? 0 : x - *whole, x);
}

// The exponent must be one of a normal number.
static double power_of_two(int exponent) { return from_bits((unsigned long long)(exponent + 1023) << 52); }

double frexp(double x, int *exponent) {
  *exponent = 0;
  if (x == 0 || !isfinite(x)) return x;
  if (__op_abs(x) < LEAST_NORMAL) x *= power_of_two(64), *exponent = -64;
  *exponent += (int)(bits_of(x) >> 52 & 0x7ff) - 1022;
  return from_bits((bits_of(x) & ~(0x7ffULL << 52)) | 1022ULL << 52);
}

// Only the last multiplication can round.
double ldexp(double x, int shift) {
  if (x == 0 || !isfinite(x)) return x;
  int exponent;
  x = frexp(x, &exponent);
  exponent += shift > 4000 ? 4000 : shift < -4000 ? -4000 : shift;
  exponent = exponent > 1100 ? 1100 : exponent < -1100 ? -1100 : exponent;
  x = x * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
  if (x == 0 || !isfinite(x)) errno = ERANGE;
  return x;
}

double scalbn(double x, int shift) { return ldexp(x, shift); }
double scalbln(double x, int shift) { return ldexp(x, shift); }

int ilogb(double x) {
  int exponent;
  if (x == 0 || !isfinite(x)) return errno = EDOM, isinf(x) ? 2147483647 : -2147483647 - 1;
  return frexp(x, &exponent), exponent - 1;
}

double logb(double x) { return x == 0 ? -INFINITE : isfinite(x) ? ilogb(x) : x * x; }

// The numbers of one sign are in the order of their bits.
double nextafter(double x, double y) {
  if (!islessgreater(x, y)) return x == y ? y : x + y;
  return x == 0 ? copysign(from_bits(1), y) : from_bits(bits_of(x) + ((x < y) == (x > 0) ? 1 : -1));
}

double nexttoward(double x, double y) { return nextafter(x, y); }

float nexttowardf(float x, double y) {
  union { float value; int bits; } parts;
  if (!islessgreater(x, y)) return x == y ? y : x + y;
  parts.value = x == 0 ? copysign(0, y) : x;
  parts.bits += x == 0 || (x < y) == (x > 0) ? 1 : -1;
  return parts.value;
}

// It gives the three lowest bits of the quotient.
double remquo(double x, double y, int *quotient) {
  double rest = remainder(x, y), divisor = __op_abs(y), reduced = __op_rem(__op_abs(x), 8 * divisor);
  int low = rest == rest ? (int)__op_rint(reduced / divisor - __op_remainder(reduced, divisor) / divisor) : 0;
  *quotient = signbit(x) == signbit(y) ? low : -low;
  return rest;
}

static double multiply_add(double x, double y, double z, int is_float) {
  double operands[3];
  operands[0] = x, operands[1] = y, operands[2] = z;
  __host(MULTIPLY_ADD, is_float, operands, sizeof operands);
  return operands[0];
}

double fma(double x, double y, double z) { return multiply_add(x, y, z, 0); }
float fmaf(float x, float y, float z) { return multiply_add(x, y, z, 1); }
