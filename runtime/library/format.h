// The conversions of `printf`.
//
// A file that includes this has defined `put`, which writes one character and adds it to `count`. So
// there is no call through a pointer, and a program that only prints links nothing of the streams.

static void repeat(int c, int times) {
  for (; times > 0; times--) put(c);
}

#if defined __USES_LONG_LONG__ || defined __USES_FLOAT__
int __words_before(int, const char *);
#define NUMBERED(number) (all + __words_before(number, whole))
#else
#define NUMBERED(number) (all + (number) - 1)
#endif
#ifdef __USES_FLOAT__
#include <__format_real.h>
#endif
#ifdef __USES_LONG_LONG__
#define WIDEST long long
#else
#define WIDEST int
#endif

// The text of a number or a character. It ends where this array does.
#define FIELD 22
static char field[FIELD];

// Returns how many digits it wrote, which for 0 is none.
static int convert(unsigned WIDEST value, unsigned base, int letters) {
  int start = FIELD;
  while (value) {
    unsigned WIDEST rest = base == 10 ? value / 10 : value / base;
    int digit = value - rest * base;
    field[--start] = digit + (digit < 10 ? '0' : letters - 10);
    value = rest;
  }
  return FIELD - start;
}

// The format after the number that `numbered` has last found.
static const char *after;

// Returns the 2 of a `2$` at the start of `text`, which names the second argument, or else 0.
static int numbered(const char *text) {
  int number = 0;
  for (after = text; *after >= '0' && *after <= '9'; after++) number = number * 10 + *after - '0';
  if (*after++ == '$') return number;
  after = text;
  return 0;
}

static int print(const char *whole, int *all) {
  const char *format = whole;
  int *args = all;
  count = 0;
  for (int c; (c = *format++);) {
    if (c != '%') {
      put(c);
      continue;
    }
    int left = 0, zeros = 0, sign = 0, marked = 0, width = 0, precision = -1, size = 4, longs = 0;
    int own = numbered(format), named;
    for (format = after;; format++) {
      c = *format;
      if (c == '-') left = 1;
      else if (c == '0') zeros = 1;
      else if (c == '#') marked = 1;
      else if (c == '+' || c == ' ') sign = sign == '+' ? sign : c;
      // `'` asks for the locale's groups of digits, and it has none.
      else if (c != '\'') break;
    }
    if (c == '*') width = (named = numbered(format + 1)) ? *NUMBERED(named) : *args++, c = *(format = after);
    for (; c >= '0' && c <= '9'; c = *++format) width = width * 10 + c - '0';
    if (width < 0) left = 1, width = -width;
    if (c == '.') {
      precision = 0, c = *++format;
      if (c == '*') precision = (named = numbered(format + 1)) ? *NUMBERED(named) : *args++, c = *(format = after);
      for (; c >= '0' && c <= '9'; c = *++format) precision = precision * 10 + c - '0';
    }
    for (;; c = *++format) {
      if (c == 'h') size = size == 4 ? 2 : 1;
      else if (c == 'l') longs++;
      else if (c == 'j' || c == 'L' || c == 'q') longs = 2;
      else if (c != 'z' && c != 't') break;
    }
    if (!c) return -1;
    format++;
    if (own) args = NUMBERED(own);
#ifdef __USES_FLOAT__
    if (print_real(c, args, left ? -width : width, precision, sign, zeros, marked)) {
      args += 2;
      continue;
    }
#endif

    // Every conversion is spaces, a prefix of up to two characters, zeros, a text and spaces.
    const char *text = field + FIELD - 1;
    int length = 1, step = 1, first = 0, second = 0, padding = 0;
    if (c == 'n') {
      if (size == 1) *(char *)*args++ = count;
      else if (size == 2) *(short *)*args++ = count;
      else if (longs > 1) *(WIDEST *)*args++ = count;
      else *(int *)*args++ = count;
      continue;
    } else if (c == 'p' && !*args) {
      text = "(nil)", length = 5, args++;
    } else if (c == 's') {
      text = (const char *)*args++;
      // As in glibc, if there is room for all of it. Reading through null lets `--check` report it.
      if (!text && (precision < 0 || precision > 5) && !*text) text = "(null)";
      // Of a wide character, only the low byte is printed.
      else if (longs) step = 4;
      for (length = 0; length != precision && text[length * step];) length++;
    } else if (c == 'c') {
      field[FIELD - 1] = *args++;
    } else if (c == 'd' || c == 'i' || c == 'u' || c == 'o' || c == 'x' || c == 'X' || c == 'p') {
      int is_signed = c == 'd' || c == 'i', base = is_signed || c == 'u' ? 10 : c == 'o' ? 8 : 16;
      WIDEST value = *args++;
#ifdef __USES_LONG_LONG__
      if (longs > 1) value = *(long long *)(args++ - 1);
      else if (!is_signed) value = (unsigned)value;
#endif
      if (c == 'p') marked = 1, c = 'x';
      if (is_signed) {
        if (size < 4) value = size == 2 ? (short)value : (char)value;
        first = sign;
        if (value < 0) first = '-', value = -value;
      } else {
        if (size < 4) value = size == 2 ? (unsigned short)value : (unsigned char)value;
        if (marked && base == 16 && value) first = '0', second = c;
      }
      length = convert(value, base, c == 'X' ? 'A' : 'a');
      text = field + FIELD - length;
      int shown = precision < 0 ? 1 : precision, rest = width - (first != 0) - (second != 0);
      if (zeros && !left && precision < 0 && rest > shown) shown = rest;
      padding = shown > length ? shown - length : marked && base == 8;
    } else {
      if (c != '%') first = '%';
      text = format - 1, width = 0;
    }
    int spaces = width - (first != 0) - (second != 0) - padding - length;
    if (!left) repeat(' ', spaces);
    if (first) put(first);
    if (second) put(second);
    repeat('0', padding);
    for (int i = 0; i < length; i++) put(text[i * step]);
    if (left) repeat(' ', spaces);
  }
  return count;
}
