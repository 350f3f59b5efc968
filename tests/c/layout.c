// Sizes, alignments and the places of members and bit-fields.
#include <stdalign.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define PACKED __attribute__((packed))
#define MEASURE(type) printf("%s: %d %d\n", #type, (int)sizeof(type), (int)alignof(type))

static void dump(const void *object, int size) {
  for (int i = 0; i < size; i++) printf("%02x", ((const unsigned char *)object)[i]);
  putchar('\n');
}

struct mixed { char a; double b; short c; long long d; char e; };
struct straddling { unsigned a : 30, b : 4; char c : 7, d : 2; short e : 9; };
struct wide { char a; long long b : 40; unsigned long long c : 33; int d : 1; };
struct unnamed { char a; int : 0; char b; int : 9; };
struct PACKED tight { unsigned a : 3; int b : 19; };
struct PACKED nine { unsigned a : 5; long long b : 62; unsigned c : 1; };
struct one_packed { char a; int b PACKED; short c; };
struct raised { char a; alignas(16) char b; int c __attribute__((aligned(8))); };
struct both { char a; int b; } __attribute__((packed, aligned(2)));
typedef int loose __attribute__((aligned(1)));
struct lowered { char a; loose b; };
union overlay { char a[5]; int b : 3; short c; };
struct flexible { char a; double rest[]; };
struct empty {};
#pragma pack(push, 2)
struct capped { char a; double b; unsigned c : 20, d : 20; };
#pragma pack(pop)
_Pragma("pack(1)") struct by_operator { char a; int b; }; _Pragma("pack()")
struct after { char a; int b; _Static_assert(sizeof(int) == 4, "ILP32"); };
enum PACKED small { LOW = -1, HIGH = 100 };
enum large { FAR = 1LL << 40, FARTHER };

char before = 1;
alignas(64) char global[3] = "ab";
struct nine constant = {17, -3, 1};

int main(void) {
  MEASURE(struct mixed); MEASURE(struct straddling); MEASURE(struct wide); MEASURE(struct unnamed);
  MEASURE(struct tight); MEASURE(struct nine); MEASURE(struct one_packed); MEASURE(struct raised);
  MEASURE(struct both); MEASURE(struct lowered); MEASURE(union overlay); MEASURE(struct flexible);
  MEASURE(struct empty); MEASURE(struct capped); MEASURE(struct by_operator); MEASURE(struct after);
  MEASURE(enum small); MEASURE(enum large); MEASURE(_Bool); MEASURE(double[3]);
  printf("%d %d %lld\n", (int)offsetof(struct raised, c), (int)__builtin_offsetof(struct flexible, rest[2]), (long long)FARTHER);

  struct wide w; memset(&w, 0, sizeof w);
  w.a = 1, w.b = -5000000000, w.c = -1, w.d = 1;
  dump(&w, sizeof w);
  long long old = w.b++;
  w.c += 2;
  printf("%lld %lld %llu %d\n", old, (long long)w.b, (unsigned long long)w.c, w.d);
  printf("%llx %llx %llx %d\n", (long long)(w.c << 32 << 1), (long long)-w.c, w.c - 2LL, w.c - 2 < 0);
  struct tight t[2] = {{5, -70000}, {.b = 3}};
  t[1].a = t[1].b = 262143 + 7;
  dump(t, sizeof t);
  struct nine n = constant, *p = &n;
  p->b *= 1LL << 57;
  printf("%d %lld %d %d\n", n.a, (long long)n.b, n.c--, t[0].b);
  dump(&n, sizeof n);
  struct straddling s = {1, 17, 64, 2, 256};
  printf("%d %d %d %d %d\n", s.a - 2 < 0, s.b, s.c, s.d, s.e);

  char odd = 0;
  alignas(32) int local[2] = {7, 8};
  struct raised r = {.c = 9};
  printf("%d %d %d %d %d\n", (int)((uintptr_t)global % 64), (int)((uintptr_t)local % 32), (int)((uintptr_t)&r % 16), local[1] + odd, r.c);
}
