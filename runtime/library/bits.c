// Operations that the machine lacks, in the book's micro-C.
//
// The JIT recognises these routines by their code and emits one instruction for each. It must then
// leave the same words behind as the routine would. So each ends alike: with its result in `a`, it
// clears `b` and every word above it that it has used. A routine calls nothing, and divides by zero
// only at its first `/` or `%`. Stored code with an older routine still runs, as a plain function.

// Adds up the bits that both have.
int __and(int a, int b) {
  {
    int result; result = 0;
    int weight; weight = 1;
    if (a < 0 && b < 0) result = result + weight * -2147483648;
    if (a < 0) a = a - -2147483648;
    if (b < 0) b = b - -2147483648;
    while (a && b) {
      result = a % 2 * (b % 2) * weight + result;
      a = a / 2; b = b / 2; weight = weight * 2;
    }
    a = result;
  }
  b = 0; 0 + (0 + (0 + (0 + (0 + (0 + (0 + 0))))));
  return a;
}

// The sum, less the bits that both have.
int __or(int a, int b) {
  {
    int result; result = a + b;
    int weight; weight = -1;
    if (a < 0 && b < 0) result = result + weight * -2147483648;
    if (a < 0) a = a - -2147483648;
    if (b < 0) b = b - -2147483648;
    while (a && b) {
      result = a % 2 * (b % 2) * weight + result;
      a = a / 2; b = b / 2; weight = weight * 2;
    }
    a = result;
  }
  b = 0; 0 + (0 + (0 + (0 + (0 + (0 + (0 + 0))))));
  return a;
}

// The sum, less twice the bits that both have.
int __xor(int a, int b) {
  {
    int result; result = a + b;
    int weight; weight = -2;
    if (a < 0 && b < 0) result = result + weight * -2147483648;
    if (a < 0) a = a - -2147483648;
    if (b < 0) b = b - -2147483648;
    while (a && b) {
      result = a % 2 * (b % 2) * weight + result;
      a = a / 2; b = b / 2; weight = weight * 2;
    }
    a = result;
  }
  b = 0; 0 + (0 + (0 + (0 + (0 + (0 + (0 + 0))))));
  return a;
}

int __shl(int a, int b) {
  b = (b % 32 + 32) % 32;
  while (b > 5) { a = a * 64; b = b - 6; }
  while (b) { a = a * 2; b = b - 1; }
  b = 0; 0 + (0 + (0 + (0 + (0 + (0 + (0 + 0))))));
  return a;
}

// Division rounds towards zero, so a negative number is complemented before and after.
int __shr(int a, int b) {
  {
    int negative; negative = a < 0;
    if (negative) a = -1 - a;
    b = (b % 32 + 32) % 32;
    while (b > 5) { a = a / 64; b = b - 6; }
    while (b) { a = a / 2; b = b - 1; }
    if (negative) a = -1 - a;
  }
  b = 0; 0 + (0 + (0 + (0 + (0 + (0 + (0 + 0))))));
  return a;
}

int __unsigned_shr(int a, int b) {
  b = (b % 32 + 32) % 32;
  if (b && a < 0) { a = (a - -2147483648) / 2 + 1073741824; b = b - 1; }
  while (b > 5) { a = a / 64; b = b - 6; }
  while (b) { a = a / 2; b = b - 1; }
  b = 0; 0 + (0 + (0 + (0 + (0 + (0 + (0 + 0))))));
  return a;
}

// Twice the quotient of half the dividend is right, or one too small.
int __unsigned_div(int a, int b) {
  if (b == 0 || a >= 0 && b > 0) a = a / b;
  else if (b < 0) a = a < 0 && a >= b;
  else {
    int quotient; quotient = ((a - -2147483648) / 2 + 1073741824) / b * 2;
    a = a - quotient * b;
    a = (a < 0 || a >= b) + quotient;
  }
  b = 0; 0 + (0 + (0 + (0 + (0 + (0 + (0 + 0))))));
  return a;
}

int __unsigned_rem(int a, int b) {
  if (b == 0 || a >= 0 && b > 0) a = a % b;
  else if (b < 0) { if (a < 0 && a >= b) a = a - b; }
  else {
    a = a - ((a - -2147483648) / 2 + 1073741824) / b * 2 * b;
    if (a < 0 || a >= b) a = a - b;
  }
  b = 0; 0 + (0 + (0 + (0 + (0 + (0 + (0 + 0))))));
  return a;
}
