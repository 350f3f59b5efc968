#include <stdio.h>
int a; char a;
int b = 1; int b = 2;
static int c; int c;
int d = a;
struct t v;
int e[2] = {1, 2, 3};
char f[2] = "abc";
int g(void)[2];
int h[-1];
extern int i;
_Static_assert(0, "no");
int main(void) {
  int x; int x;
  goto nowhere;
  twice: twice: i++;
  missing();
}
