// Numbers and `abort`.

int abs(int value) { return value < 0 ? -value : value; }

// A number that does not fit gives the nearest that does. The sum is kept negative, since that range is the larger.
int atoi(const char *text) {
  while (*text == ' ' || (*text >= '\t' && *text <= '\r')) text++;
  int negative = *text == '-', value = 0, least = -2147483647 - negative;
  if (negative || *text == '+') text++;
  for (int digit; (digit = *text - '0') >= 0 && digit <= 9; text++)
    value = value < -214748364 || value * 10 < least + digit ? least : value * 10 - digit;
  return negative ? value : -value;
}

// `signal` puts its `raise` here, so that `abort` alone does not link the signals.
static int (*raise)(int);

void __raise_at_abort(int (*function)(int)) { raise = function; }

void abort(void) {
  if (raise) raise(6);
  __stop(134);
}
