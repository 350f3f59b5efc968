// Formatted output. `l` and `z` are accepted and mean nothing, since every integer is one word.

// Where the current call writes: to `buffer`, which has `room` words, or else to the output.
static char *buffer;
static int room, count;

static void put(int c) {
  if (!buffer) __printc(c);
  else if (count < room - 1) buffer[count] = c;
  count++;
}

static void repeat(int c, int times) {
  for (; times > 0; times--) put(c);
}

static int digit_count(unsigned value, unsigned base) {
  int digits = 0;
  for (; value; value /= base) digits++;
  return digits;
}

static void put_digits(unsigned value, unsigned base, int letters) {
  if (!value) return;
  put_digits(value / base, base, letters);
  int digit = value % base;
  put(digit < 10 ? '0' + digit : letters + digit - 10);
}

static int write(char *target, unsigned size, const char *format, int *args) {
  buffer = target, room = size > 0x7fffffff ? 0x7fffffff : size, count = 0;
  for (int c; (c = *format++);) {
    if (c != '%') {
      put(c);
      continue;
    }
    int left = 0, zeros = 0, sign = 0, marked = 0, width = 0, precision = -1, halves = 0;
    for (;; format++) {
      c = *format;
      if (c == '-') left = 1;
      else if (c == '0') zeros = 1;
      else if (c == '#') marked = 1;
      else if (c == '+' || c == ' ') sign = sign == '+' ? sign : c;
      else break;
    }
    if (c == '*') width = *args++, c = *++format;
    for (; c >= '0' && c <= '9'; c = *++format) width = width * 10 + c - '0';
    if (width < 0) left = 1, width = -width;
    if (c == '.') {
      precision = 0, c = *++format;
      if (c == '*') precision = *args++, c = *++format;
      for (; c >= '0' && c <= '9'; c = *++format) precision = precision * 10 + c - '0';
    }
    for (; c == 'h' || c == 'l' || c == 'z' || c == 't'; c = *++format) halves += c == 'h';
    if (!c) break;
    format++;

    int end = count + width;
    if (c == 's') {
      const char *text = (const char *)*args++;
      int length = 0;
      while (length != precision && text[length]) length++;
      if (!left) repeat(' ', width - length);
      for (int i = 0; i < length; i++) put(text[i]);
    } else if (c == 'c') {
      if (!left) repeat(' ', width - 1);
      put(*args++);
    } else if (c == 'd' || c == 'i' || c == 'u' || c == 'o' || c == 'x' || c == 'X' || c == 'p') {
      int value = *args++, base = c == 'o' ? 8 : c == 'd' || c == 'i' || c == 'u' ? 10 : 16;
      if (c == 'p') marked = 1, c = 'x';
      if (c == 'd' || c == 'i') {
        if (halves) value = halves == 1 ? (short)value : (char)value;
        if (value < 0) sign = '-', value = -value;
      } else {
        if (halves) value = halves == 1 ? (unsigned short)value : (unsigned char)value;
        sign = 0;
      }
      int digits = digit_count(value, base), prefixed = marked && base == 16 && value;
      int shown = precision < 0 ? 1 : precision, extra = (sign != 0) + 2 * prefixed;
      if (zeros && !left && precision < 0 && width - extra > shown) shown = width - extra;
      if (shown <= digits) shown = digits + (marked && base == 8);
      if (!left) repeat(' ', width - extra - shown);
      if (sign) put(sign);
      if (prefixed) put('0'), put(c);
      repeat('0', shown - digits);
      put_digits(value, base, c == 'X' ? 'A' : 'a');
    } else {
      if (c != '%') put('%');
      put(c);
      continue;
    }
    repeat(' ', end - count);
  }
  if (buffer && room) buffer[count < room ? count : room - 1] = 0;
  return count;
}

// With no room, the target may be null, and still nothing is printed.
int vsnprintf(char *target, unsigned size, const char *format, int *args) {
  return write(size ? target : (char *)-1, size, format, args);
}

int snprintf(char *target, unsigned size, const char *format, ...) { return vsnprintf(target, size, format, __varargs); }
int vsprintf(char *target, const char *format, int *args) { return write(target, -1, format, args); }
int sprintf(char *target, const char *format, ...) { return write(target, -1, format, __varargs); }
int vprintf(const char *format, int *args) { return write(0, 0, format, args); }
int printf(const char *format, ...) { return write(0, 0, format, __varargs); }

int vfprintf(void *stream, const char *format, int *args) {
  return stream ? vprintf(format, args) : vsnprintf(0, 0, format, args);
}

int fprintf(void *stream, const char *format, ...) { return vfprintf(stream, format, __varargs); }
