// Numbers from text, with any base and a check of their range.

#include <errno.h>

static int is_negative, has_overflowed;

static int digit_value(int c) {
  if (c >= '0' && c <= '9') return c - '0';
  return c >= 'a' && c <= 'z' ? c - 'a' + 10 : c >= 'A' && c <= 'Z' ? c - 'A' + 10 : 36;
}

// Returns the magnitude, and leaves the rest of what it found in the two variables above.
static unsigned parse(const char *text, const char **end, int base) {
  const char *at = text;
  is_negative = has_overflowed = 0;
  if (base < 0 || base == 1 || base > 36) return errno = EINVAL, 0;
  while (*at == ' ' || (*at >= '\t' && *at <= '\r')) at++;
  if (*at == '-' || *at == '+') is_negative = *at++ == '-';
  int has_prefix = *at == '0' && (at[1] == 'x' || at[1] == 'X') && digit_value(at[2]) < 16;
  if (has_prefix && (!base || base == 16)) at += 2, base = 16;
  if (!base) base = *at == '0' ? 8 : 10;

  unsigned value = 0, most = 0xffffffffu / base;
  for (unsigned digit; (digit = digit_value(*at)) < base; text = ++at) {
    if (value > most || value * base + digit < digit) has_overflowed = 1;
    value = value * base + digit;
  }
  if (end) *end = text;
  return value;
}

int strtol(const char *text, const char **end, int base) {
  unsigned value = parse(text, end, base), most = 0x7fffffffu + is_negative;
  if (has_overflowed || value > most) errno = ERANGE, value = most;
  return is_negative ? -value : value;
}

unsigned strtoul(const char *text, const char **end, int base) {
  unsigned value = parse(text, end, base);
  if (has_overflowed) return errno = ERANGE, 0xffffffffu;
  return is_negative ? -value : value;
}

int atol(const char *text) { return strtol(text, 0, 10); }
