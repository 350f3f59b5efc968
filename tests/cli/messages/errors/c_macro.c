#define HALF(x) ((x) / two)
int main(void) {
  return HALF(4);
}
