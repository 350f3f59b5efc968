// What the extended machine's integer instructions do, in micro-C. The routines of bits.c come before this file.
//
// A routine is named after its instruction, and takes the same words. A 64-bit value is a low word and a high one. To
// return one, a routine leaves the high word at address 0, where C has no object.

int __pair(int low, int high) { *0 = high; return low; }

// LDP and STP

int __low_byte(int word) { return (word % 256 + 256) % 256; }
int __without_low_byte(int word) { return (word - __low_byte(word)) / 256; }
int __weight(int pointer) { return pointer % 4 < 2 ? 1 + pointer % 2 * 255 : 65536 + pointer % 2 * 16711680; }

// A pointer just below 0 must fault as well.
int __word_at(int pointer) { return pointer < 0 ? pointer : pointer / 4; }

int __ldp_u8(int pointer) {
  int word = *__word_at(pointer);
  for (int below = pointer % 4; below; below--) word = __without_low_byte(word);
  return __low_byte(word);
}

int __ldp_i8(int pointer) { return __opi_ext8(__ldp_u8(pointer)); }
int __ldp_u16(int pointer) { return __ldp_u8(pointer) + 256 * __ldp_u8(pointer + 1); }
int __ldp_i16(int pointer) { return __opi_ext16(__ldp_u16(pointer)); }

int __ldp_i32(int pointer) {
  return pointer % 4 ? __ldp_u16(pointer) + 65536 * __ldp_u16(pointer + 2) : *(pointer / 4);
}

int __ldp_i64(int pointer) { return __pair(__ldp_i32(pointer), __ldp_i32(pointer + 4)); }

int __stp_u8(int pointer, int value) {
  *__word_at(pointer) += (__low_byte(value) - __ldp_u8(pointer)) * __weight(pointer);
  return value;
}

int __stp_u16(int pointer, int value) {
  __stp_u8(pointer + 1, __without_low_byte(value));
  return __stp_u8(pointer, value);
}

int __stp_i8(int pointer, int value) { return __stp_u8(pointer, value); }
int __stp_i16(int pointer, int value) { return __stp_u16(pointer, value); }

int __stp_i32(int pointer, int value) {
  if (pointer % 4 == 0) return *(pointer / 4) = value;
  __stp_u16(pointer + 2, __without_low_byte(__without_low_byte(value)));
  return __stp_u16(pointer, value);
}

int __stp_i64(int pointer, int low, int high) { return __pair(__stp_i32(pointer, low), __stp_i32(pointer + 4, high)); }

// OPMEM

int __opmem_copy(int target, int source, int n) {
  int step = target % 4 || source % 4 || n % 4 ? 1 : 4;
  for (int done = 0; done != n; done += step) {
    int i = target < source ? done : n - step - done;
    if (step == 4) *((target + i) / 4) = *((source + i) / 4);
    else __stp_u8(target + i, __ldp_u8(source + i));
  }
  return target;
}

int __opmem_fill(int target, int byte, int n) {
  int word = __low_byte(byte) * 16843009, i = 0;
  if (target % 4 == 0) for (; __opi_uge(n - i, 4); i += 4) *((target + i) / 4) = word;
  for (; i != n; i++) __stp_u8(target + i, byte);
  return target;
}

int __opmem_scan(int start, int byte, int n) {
  int i = 0;
  while (i != n && __ldp_u8(start + i) != __low_byte(byte)) i++;
  return i;
}

int __compare(int a, int b, int n, int ends_at_zero) {
  for (int i = 0; i != n; i++) {
    int byte = __ldp_u8(a + i), difference = byte - __ldp_u8(b + i);
    if (difference || ends_at_zero && !byte) return difference;
  }
  return 0;
}

int __opmem_compare(int a, int b, int n) { return __compare(a, b, n, false); }
int __opmem_comparetext(int a, int b, int n) { return __compare(a, b, n, true); }

// OPI, as far as bits.c lacks it

int __opi_add(int a, int b) { return a + b; }
int __opi_sub(int a, int b) { return a - b; }
int __opi_mul(int a, int b) { return a * b; }
int __opi_div(int a, int b) { return a / b; }
int __opi_rem(int a, int b) { return a % b; }
int __opi_neg(int a) { return 0 - a; }
int __opi_eq(int a, int b) { return a == b; }
int __opi_lt(int a, int b) { return a < b; }
int __opi_le(int a, int b) { return a <= b; }
int __opi_gt(int a, int b) { return a > b; }
int __opi_ge(int a, int b) { return a >= b; }
int __opi_ult(int a, int b) { return a + -2147483648 < b + -2147483648; }
int __opi_ule(int a, int b) { return !__opi_ult(b, a); }
int __opi_ugt(int a, int b) { return __opi_ult(b, a); }
int __opi_uge(int a, int b) { return !__opi_ult(a, b); }
int __opi_ext8(int a) { return a * 16777216 / 16777216; }
int __opi_ext16(int a) { return a * 65536 / 65536; }
int __opi_tolong(int a) { return __pair(a, 0 - (a < 0)); }
int __opi_utolong(int a) { return __pair(a, 0); }

int __opi_clz(int a) {
  int count = 0;
  for (; count < 32 && a >= 0; a *= 2) count++;
  return count;
}

int __opi_ctz(int a) {
  int count = 32;
  for (; a; a *= 2) count--;
  return count;
}

int __opi_popcount(int a) {
  int count = 0;
  for (; a; a *= 2) count += a < 0;
  return count;
}

int __opi_bswap(int a) {
  int result = 0;
  for (int i = 0; i < 4; i++, a = __without_low_byte(a)) result = result * 256 + __low_byte(a);
  return result;
}

// OPL. The operands are (a, A) and (b, B), where the capital is the high word.

int __opl_add(int a, int A, int b, int B) { return __pair(a + b, A + B + __opi_ult(a + b, a)); }
int __opl_sub(int a, int A, int b, int B) { return __pair(a - b, A - B - __opi_ult(a, b)); }
int __opl_neg(int a, int A) { return __opl_sub(0, 0, a, A); }
int __opl_eq(int a, int A, int b, int B) { return a == b && A == B; }
int __opl_lt(int a, int A, int b, int B) { return A == B ? __opi_ult(a, b) : A < B; }
int __opl_le(int a, int A, int b, int B) { return !__opl_lt(b, B, a, A); }
int __opl_gt(int a, int A, int b, int B) { return __opl_lt(b, B, a, A); }
int __opl_ge(int a, int A, int b, int B) { return !__opl_lt(a, A, b, B); }
int __opl_ult(int a, int A, int b, int B) { return A == B ? __opi_ult(a, b) : __opi_ult(A, B); }
int __opl_ule(int a, int A, int b, int B) { return !__opl_ult(b, B, a, A); }
int __opl_ugt(int a, int A, int b, int B) { return __opl_ult(b, B, a, A); }
int __opl_uge(int a, int A, int b, int B) { return !__opl_ult(a, A, b, B); }
int __opl_and(int a, int A, int b, int B) { return __pair(__and(a, b), __and(A, B)); }
int __opl_or(int a, int A, int b, int B) { return __pair(__or(a, b), __or(A, B)); }
int __opl_xor(int a, int A, int b, int B) { return __pair(__xor(a, b), __xor(A, B)); }
int __opl_clz(int a, int A) { return A ? __opi_clz(A) : 32 + __opi_clz(a); }
int __opl_ctz(int a, int A) { return a ? __opi_ctz(a) : 32 + __opi_ctz(A); }
int __opl_popcount(int a, int A) { return __opi_popcount(a) + __opi_popcount(A); }
int __opl_bswap(int a, int A) { return __pair(__opi_bswap(A), __opi_bswap(a)); }
int __opl_toint(int a, int A) { return a; }

int __opl_shl(int a, int A, int count) {
  for (count = __low_byte(count) % 64; count; count--) A = 2 * A + (a < 0), a *= 2;
  return __pair(a, A);
}

int __opl_ushr(int a, int A, int count) {
  count = __low_byte(count) % 64;
  if (count >= 32) return __pair(__unsigned_shr(A, count), 0);
  return __pair(__unsigned_shr(a, count) + __shl(2 * A, 31 - count), __unsigned_shr(A, count));
}

// For a negative number, the complement is shifted.
int __opl_shr(int a, int A, int count) {
  if (A >= 0) return __opl_ushr(a, A, count);
  a = __opl_ushr(-1 - a, -1 - A, count);
  return __pair(-1 - a, -1 - *0);
}

// Doubles the product for each bit of b, from the top one down.
int __opl_mul(int a, int A, int b, int B) {
  int low = 0, high = 0;
  for (int bits = b, i = 0; i < 32; i++, bits *= 2) {
    high = 2 * high + (low < 0), low *= 2;
    if (bits < 0) low += a, high += __opi_ult(low, a);
  }
  return __pair(low, high + a * B + A * b);
}

// Long division: the dividend is shifted into the remainder, and the quotient into its place.
int __divide(int a, int A, int b, int B, int wants_remainder) {
  int r = 0, R = 0;
  if (!b && !B) return a / b;
  for (int i = 0; i < 64; i++) {
    int overflows = R < 0;
    R = 2 * R + (r < 0), r = 2 * r + (A < 0), A = 2 * A + (a < 0), a *= 2;
    if (overflows || __opl_uge(r, R, b, B)) r = __opl_sub(r, R, b, B), R = *0, a++;
  }
  return wants_remainder ? __pair(r, R) : __pair(a, A);
}

int __divide_signed(int a, int A, int b, int B, int wants_remainder) {
  int is_negative = wants_remainder ? A < 0 : (A < 0) != (B < 0);
  if (A < 0) a = __opl_neg(a, A), A = *0;
  if (B < 0) b = __opl_neg(b, B), B = *0;
  a = __divide(a, A, b, B, wants_remainder);
  return is_negative ? __opl_neg(a, *0) : a;
}

int __opl_udiv(int a, int A, int b, int B) { return __divide(a, A, b, B, false); }
int __opl_urem(int a, int A, int b, int B) { return __divide(a, A, b, B, true); }
int __opl_div(int a, int A, int b, int B) { return __divide_signed(a, A, b, B, false); }
int __opl_rem(int a, int A, int b, int B) { return __divide_signed(a, A, b, B, true); }

void main() {}
