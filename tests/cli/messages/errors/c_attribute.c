#include <stdio.h>
__attribute__((constructor)) void first(void) {}
