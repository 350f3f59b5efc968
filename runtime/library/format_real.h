// The conversions of `printf` for a `double`. The host works out the digits, and this file lays them out.

#include <__host.h>

// After this many digits behind the point, those of every `double` are zeros.
#define EXACT 1100

// The host finds the number here, and leaves its text.
static union { double value; char text[EXACT + 320]; } real;

// Prints the `double` at `argument`, unless `letter` is no conversion for one. A negative width pads on the right.
static int print_real(int letter, const int *argument, int width, int precision, int sign, int zeros, int marked) {
  int kind = letter | 32;
  if (kind != 'f' && kind != 'e' && kind != 'g' && kind != 'a') return 0;
  if (argument[1] < 0) sign = '-';
  real.value = *(const double *)argument;
  int shown = precision < 0 ? -1 : precision < EXACT ? precision : EXACT;
  int length = __host(PRINT_REAL, shown * 256 + marked * 128 + letter, real.text, shown < 0 ? 330 : shown + 320);

  // The text is a prefix, digits and an exponent. Zeros can go before and after the digits.
  int is_finite = real.text[0] <= '9', start = is_finite && kind == 'a' ? 2 : 0, end = length;
  int trailing = is_finite && precision > EXACT && (kind != 'g' || marked) ? precision - EXACT : 0;
  if (trailing)
    for (end = start; end < length && (real.text[end] | 32) != (kind == 'a' ? 'p' : 'e');) end++;
  int taken = (sign != 0) + length + trailing, leading = zeros && is_finite && width > taken ? width - taken : 0;
  if (width > 0) repeat(' ', width - taken - leading);
  if (sign) put(sign);
  for (int i = 0; i <= length; i++) {
    if (i == start) repeat('0', leading);
    if (i == end) repeat('0', trailing);
    if (i < length) put(real.text[i]);
  }
  if (width < 0) repeat(' ', -width - taken);
  return 1;
}
