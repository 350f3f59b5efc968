// Ranges in initialisers, what gcc folds for a global, and types that are inferred.
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define MAX(a, b) ({ __auto_type first = (a); __auto_type second = (b); first > second ? first : second; })

struct point { int x, y; };
struct flags { unsigned a : 3, b : 5; };

int distances[1000] = {[0 ... 999] = -1, [3] = 0};
char classes[] = {['0' ... '9'] = 1, 2, ['a' ... 'c'] = 3};
short grid[3][4] = {[0 ... 1][1 ... 2] = 7, [2] = {[0 ... 3] = 9}};
const char *names[4] = {[1 ... 3] = "none"};
struct point corners[3] = {[0 ... 2] = {1, 2}, [1 ... 2].y = 5};
struct flags flags[3] = {[0 ... 2].b = 17, [0 ... 1].a = 5};
struct point line[] = {(struct point){1, 2}, (struct point){.y = 4}};

const double PI = 4 * atan(1), HALF_TURN = acos(-1);
int length = strlen("four"), kilo = pow(2, 10);

int negate(int n) { return -n; }

double apply(int count, ...) {
  __builtin_va_list list, again;
  __builtin_va_start(list, count);
  __builtin_va_copy(again, list);
  double sum = __builtin_va_arg(list, double) + __builtin_va_arg(again, double);
  sum += __builtin_va_arg(list, int (*)(int))(count);
  __builtin_va_end(again);
  __builtin_va_end(list);
  return sum;
}

int call_next(int n, ...) {
  va_list list;
  va_start(list, n);
  n = va_arg(list, int (*)(int))(n);
  va_end(list);
  return n;
}

int main(void) {
  printf("%d %d %d\n", distances[0], distances[3], distances[999]);
  printf("%d %d %d %d %d\n", (int)sizeof classes, classes['/'], classes['0'], classes[':'], classes['b']);
  for (int i = 0; i < 12; i++) printf("%d", grid[i / 4][i % 4]);
  printf(" %d %s %s\n", !names[0], names[1], names[3]);
  for (int i = 0; i < 3; i++) printf("%d %d %d %d\n", corners[i].x, corners[i].y, flags[i].a, flags[i].b);
  printf("%d %d %d\n", line[0].y, line[1].x, line[1].y);

  int n = 6;
  int local[5] = {[1 ... 3] = n + 1};
  struct point copies[3] = {[0 ... 2] = corners[1], [0 ... 1] = {.y = n}};
  printf("%d %d %d %d %d %d\n", local[0], local[1], local[3], copies[0].x, copies[0].y, copies[2].y);

  static float root = sqrtf(2);
  printf("%.15f %.15f %d %d %f\n", PI, HALF_TURN, length, kilo, root);
  printf("%g\n", apply(2, 1.25, negate));
  printf("%d\%% \(\[\{\n", call_next(3, negate));

  const char letter = 'a';
  __auto_type next = letter;
  __auto_type pointer = local;
  __auto_type point = corners[2];
  next++;
  printf("%c %d %d %d %d\n", next, (int)sizeof next, (int)sizeof pointer, pointer[2], point.y);
  double most = MAX(n++, 6.5);
  printf("%g %d\n", most, n);

  struct { char c; double d; } mixed;
  printf("%zu %zu %zu %zu\n", __alignof__(double), _Alignof(double), __alignof__(long long[2]), __alignof__(int));
  printf("%zu %zu %zu\n", __alignof__(most), __alignof__(mixed), __alignof__(mixed.d));
}
