// Floating-point numbers from text.

static const char *source;
static int taken;

static int look(void) { return source[taken]; }
static void take(void) { taken++; }

#include <__scan_real.h>

static double parse(const char *text, const char **end, int is_float) {
  source = text, taken = 0;
  while (look() == ' ' || (look() >= '\t' && look() <= '\r')) take();
  double value = read_real(is_float);
  if (end) *end = text + accepted;
  return value;
}

double strtod(const char *text, const char **end) { return parse(text, end, 0); }
double strtold(const char *text, const char **end) { return parse(text, end, 0); }
float strtof(const char *text, const char **end) { return parse(text, end, 1); }
double atof(const char *text) { return parse(text, 0, 0); }
