// What C11 and GNU C add.
#include <limits.h>
#include <stdio.h>

#define NAME(x) _Generic((x), char: "char", int: "int", long: "long", unsigned long long: "ull", float: "float", \
  double: "double", char *: "string", const char *: "constant", default: "other")
#define LARGER(a, b) ({ typeof(a) first = (a); __typeof__(b) second = (b); first > second ? first : second; })

struct point { int x, y; };

// Each jump leaves operands behind.
static int leaves(int n) {
  int sum = 0;
  for (int i = 0; i < n; i++)
    sum += 100 + i * ({ if (i == 1) continue; 1 + ({ if (i == 3) break; if (n == 9) return -1; if (n == 8) goto out; 2; }); });
  sum += ({ int k = 0; more: if (++k < 5) goto more; k; });
out:
  return sum;
}

int main(void) {
  const char *constant = "";
  const int fixed = 0;
  printf("%s %s %s %s %s %s %s %s\n", NAME((char)1), NAME('a'), NAME(1L + 1), NAME(1ULL), NAME(1.0f + 1), NAME("a"), NAME(constant), NAME(fixed));
  int n = 1;
  printf("%g %lld ", LARGER(n++, 1.5), LARGER(1LL << 40, 3));
  printf("%d %d %d %d\n", n, leaves(5), leaves(8), leaves(9));
  typeof(int[3]) three = {1, 2, 3};
  struct point p = ({ struct point q = {4, 5}; q; });
  printf("%d %d %d %d\n", (int)sizeof three, p.y, 0 ?: 7, n++ ?: 7);

  __WCHAR_TYPE__ wide[] = L"a" "é\x1234";
  unsigned short halves[] = u"😀";
  printf("%d %lx %lx %x %x %d %d\n", (int)sizeof wide, wide[1], wide[2], halves[1], U'€', (int)sizeof u'a', (int)sizeof u8"é");

  volatile unsigned bits = 0x00F01200;
  printf("%d %d %d %d %d %d\n", __builtin_clz(bits), __builtin_ctzl(bits), __builtin_popcountll(-1), __builtin_parity(bits), __builtin_ffs(bits), __builtin_ffs(0));
  printf("%x %x %llx\n", __builtin_bswap16(bits), __builtin_bswap32(bits), __builtin_bswap64(bits));
  printf("%d %d %d %ld\n", __builtin_constant_p(3 * 4), __builtin_types_compatible_p(int, long), __builtin_choose_expr(1, 2, "no"), __builtin_expect(n, 0));
  printf("%g %g %g %d\n", __builtin_sqrt(16), __builtin_fabsf(-2), __builtin_inf(), (int)__builtin_strlen("four"));

  long long values[] = {0, 1, -1, 3, INT_MAX, 1LL << 32, LLONG_MAX, LLONG_MIN}, whole;
  unsigned long long natural;
  unsigned sum = 0;
  short small;
  for (int i = 0; i < 64; i++) {
    long long a = values[i / 8], b = values[i % 8];
    sum = sum * 3 + __builtin_add_overflow(a, b, &whole);
    sum = sum * 3 + __builtin_sub_overflow(a, b, &whole);
    sum = sum * 3 + __builtin_mul_overflow(a, b, &whole);
    sum = sum * 3 + __builtin_uaddll_overflow(a, b, &natural);
    sum = sum * 3 + __builtin_usubll_overflow(a, b, &natural);
    sum = sum * 3 + __builtin_umulll_overflow(a, b, &natural);
    sum = sum * 3 + __builtin_mul_overflow((int)a, (unsigned)b, &small);
    sum += whole + natural + small;
  }
  printf("%x\n", sum);
}
