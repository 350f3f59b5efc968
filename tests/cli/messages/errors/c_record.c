#include <stdio.h>
struct s { int x, x; } v;
int main(void) { return v.x + sizeof(struct s); }
