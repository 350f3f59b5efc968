// Reads a floating-point number, for `strtod` and `scanf`. This file knows the syntax, and the host rounds.
//
// A file that includes this has defined `look`, which returns the next character, and `take`, which passes over it
// and adds it to `taken`.

#include <__host.h>
#include <errno.h>

// Of the digits after this many, it only matters whether all are zeros.
#define SIGNIFICANT 800

// The host finds the digits and their exponent here, and leaves the number in their place.
static union {
  struct { int exponent; char digits[SIGNIFICANT + 1]; } text;
  double value;
} real;
// What `taken` was at the end of the longest text that is a number, or 0. More may have been taken in vain.
static int accepted;

static int take_word(const char *word) {
  for (; *word; word++, take())
    if ((look() | 32) != *word) return 0;
  accepted = taken;
  return 1;
}

static int is_digit(int c, int is_hex) { return (c >= '0' && c <= '9') || (is_hex && (c | 32) >= 'a' && (c | 32) <= 'f'); }

static int read_exponent(void) {
  int sign = look(), value = 0;
  if (sign == '-' || sign == '+') take();
  for (int c; is_digit(c = look(), 0); take(), accepted = taken)
    if (value < 100000000) value = value * 10 + c - '0';
  return sign == '-' ? -value : value;
}

static double read_magnitude(int is_float) {
  if ((look() | 32) == 'i') return take_word("inf") && take_word("inity"), 1.0 / 0.0;
  if ((look() | 32) == 'n') {
    if (take_word("nan") && look() == '(') {
      for (take(); is_digit(look(), 0) || look() == '_' || ((look() | 32) >= 'a' && (look() | 32) <= 'z');) take();
      if (look() == ')') take(), accepted = taken;
    }
    return -(0.0 / 0.0);
  }

  int is_hex = 0, has_digit = 0, has_point = 0, length = 0, places = 0;
  if (look() == '0') {
    take(), accepted = taken;
    if ((look() | 32) == 'x') take(), is_hex = 1;
    else has_digit = 1;
  }
  for (int c; is_digit(c = look(), is_hex) || (c == '.' && !has_point);) {
    take();
    if (c == '.') has_point = 1;
    else {
      has_digit = 1, places -= has_point;
      if (length > SIGNIFICANT || (length == SIGNIFICANT && c == '0')) places++;
      else if (length || c != '0') real.text.digits[length++] = c;
    }
    if (has_digit) accepted = taken;
  }
  real.text.exponent = is_hex ? 4 * places : places;
  if (has_digit && (look() | 32) == (is_hex ? 'p' : 'e')) take(), real.text.exponent += read_exponent();
  if (!length) return 0;
  // The buffer must have room for the result.
  for (; length < 4; real.text.exponent -= is_hex ? 4 : 1) real.text.digits[length++] = '0';
  int status = __host(PARSE_REAL, is_hex + 2 * is_float, &real, 4 + length);
  if (status < 0) errno = -status;
  return real.value;
}

// If `is_float`, the result is rounded once, to a `float`.
static double read_real(int is_float) {
  int sign = look();
  accepted = 0;
  if (sign == '-' || sign == '+') take();
  double value = read_magnitude(is_float);
  return !accepted ? 0 : sign == '-' ? -value : value;
}
