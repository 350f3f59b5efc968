// The conversions of `printf`. `l` and `z` are accepted and mean nothing, since every integer is one word.
//
// A file that includes this has defined `put`, which writes one character and adds it to `count`. So
// there is no call through a pointer, and a program that only prints links nothing of the streams.

static void repeat(int c, int times) {
  for (; times > 0; times--) put(c);
}

// The text of a number or a character. It ends where this array does.
#define FIELD 11
static char field[FIELD];

// Returns how many digits it wrote, which for 0 is none.
static int convert(unsigned value, unsigned base, int letters) {
  int start = FIELD;
  while (value) {
    unsigned rest = base == 10 ? value / 10 : value / base;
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

static int write(const char *format, int *args) {
  int *all = args;
  count = 0;
  for (int c; (c = *format++);) {
    if (c != '%') {
      put(c);
      continue;
    }
    int left = 0, zeros = 0, sign = 0, marked = 0, width = 0, precision = -1, halves = 0;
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
    if (c == '*') width = (named = numbered(format + 1)) ? all[named - 1] : *args++, c = *(format = after);
    for (; c >= '0' && c <= '9'; c = *++format) width = width * 10 + c - '0';
    if (width < 0) left = 1, width = -width;
    if (c == '.') {
      precision = 0, c = *++format;
      if (c == '*') precision = (named = numbered(format + 1)) ? all[named - 1] : *args++, c = *(format = after);
      for (; c >= '0' && c <= '9'; c = *++format) precision = precision * 10 + c - '0';
    }
    for (; c == 'h' || c == 'l' || c == 'z' || c == 't'; c = *++format) halves += c == 'h';
    if (!c) break;
    format++;
    if (own) args = all + own - 1;

    // Every conversion is spaces, a prefix of up to two characters, zeros, a text and spaces.
    const char *text = field + FIELD - 1;
    int length = 1, first = 0, second = 0, padding = 0;
    if (c == 'n') {
      *(int *)*args++ = count;
      continue;
    } else if (c == 'p' && !*args) {
      text = "(nil)", length = 5, args++;
    } else if (c == 's') {
      text = (const char *)*args++;
      // As in glibc, if there is room for all of it. Reading through null lets `--check` report it.
      if (!text && (precision < 0 || precision > 5) && !*text) text = "(null)";
      for (length = 0; length != precision && text[length];) length++;
    } else if (c == 'c') {
      field[FIELD - 1] = *args++;
    } else if (c == 'd' || c == 'i' || c == 'u' || c == 'o' || c == 'x' || c == 'X' || c == 'p') {
      int value = *args++, base = c == 'o' ? 8 : c == 'd' || c == 'i' || c == 'u' ? 10 : 16;
      if (c == 'p') marked = 1, c = 'x';
      if (c == 'd' || c == 'i') {
        if (halves) value = halves == 1 ? (short)value : (char)value;
        first = sign;
        if (value < 0) first = '-', value = -value;
      } else {
        if (halves) value = halves == 1 ? (unsigned short)value : (unsigned char)value;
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
    for (int i = 0; i < length; i++) put(text[i]);
    if (left) repeat(' ', spaces);
  }
  return count;
}
