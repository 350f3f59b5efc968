#pragma once
// The machine has no floating point. These are declared so that a call is refused for that reason.
double sqrt(double), cbrt(double), pow(double, double), hypot(double, double);
double exp(double), exp2(double), log(double), log2(double), log10(double);
double sin(double), cos(double), tan(double), asin(double), acos(double), atan(double), atan2(double, double);
double sinh(double), cosh(double), tanh(double);
double fabs(double), floor(double), ceil(double), round(double), trunc(double);
double fmod(double, double), fmin(double, double), fmax(double, double);
double ldexp(double, int), frexp(double, int *), modf(double, double *);
float sqrtf(float), powf(float, float), expf(float), logf(float), sinf(float), cosf(float);
float fabsf(float), floorf(float), ceilf(float), roundf(float);
long double sqrtl(long double), powl(long double, long double), fabsl(long double);
#define M_E 2.718281828459045
#define M_PI 3.141592653589793
