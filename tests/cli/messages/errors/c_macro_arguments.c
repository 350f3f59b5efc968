#define HALF(x) ((x) / 2)
int main(void) { return HALF(4, 5); }
