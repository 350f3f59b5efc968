// Integers from text, with any base and a check of their range. A file that includes this has defined the unsigned
// type `Magnitude`.

#include <errno.h>

static unsigned digit_value(int c) {
  if (c >= '0' && c <= '9') return c - '0';
  return c >= 'a' && c <= 'z' ? c - 'a' + 10 : c >= 'A' && c <= 'Z' ? c - 'A' + 10 : 36;
}

static Magnitude parse(const char *text, const char **end, unsigned base, int is_signed) {
  const char *at = text;
  if (base == 1 || base > 36) return errno = EINVAL, 0;
  while (*at == ' ' || (*at >= '\t' && *at <= '\r')) at++;
  int is_negative = *at == '-', has_overflowed = 0;
  if (is_negative || *at == '+') at++;
  int has_prefix = *at == '0' && (at[1] == 'x' || at[1] == 'X') && digit_value(at[2]) < 16;
  if (has_prefix && (!base || base == 16)) at += 2, base = 16;
  if (!base) base = *at == '0' ? 8 : 10;

  Magnitude value = 0, most = is_signed ? (Magnitude)-1 / 2 + is_negative : -1;
  for (unsigned digit; (digit = digit_value(*at)) < base; text = ++at) {
    // The first test spares small numbers the division.
    if (value > (Magnitude)-1 / 128 && value > (most - digit) / base) has_overflowed = 1;
    value = value * base + digit;
  }
  if (end) *end = text;
  if (has_overflowed) return errno = ERANGE, most;
  return is_negative ? -value : value;
}
