// The conversions of `scanf`.
//
// A file that includes this has defined `peek`, which returns the next character or EOF, and `skip`,
// which passes over it. So `sscanf` links nothing of the streams.

// The characters that this call has taken, and how many more the current field may take.
static int taken, width;

static int look(void) { return width ? peek() : EOF; }
static void take(void) { skip(), taken++, width--; }
static int is_space(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

static void skip_spaces(void) {
  while (is_space(peek())) skip(), taken++;
}

static int digit_value(int c) {
  if (c >= '0' && c <= '9') return c - '0';
  return c >= 'a' && c <= 'f' ? c - 'a' + 10 : c >= 'A' && c <= 'F' ? c - 'A' + 10 : 16;
}

static int number;

// Reads into `number`, and tells whether there was one. Base 0 lets the prefix decide.
static int read_number(int base) {
  int sign = look(), has_digit = 0, value = 0;
  if (sign == '-' || sign == '+') take();
  if (base != 10 && look() == '0') {
    take(), has_digit = 1;
    if (base != 8 && (look() == 'x' || look() == 'X')) take(), base = 16;
    else if (!base) base = 8;
  }
  if (!base) base = 10;
  for (int digit; (digit = digit_value(look())) < base; take()) value = value * base + digit, has_digit = 1;
  number = sign == '-' ? -value : value;
  return has_digit;
}

// Tells whether `c` is in the set of a `%[`, which lies between `set` and `end`.
static int is_in_set(int c, const unsigned char *set, const unsigned char *end) {
  int is_negated = *set == '^';
  for (set += is_negated; set < end; set++) {
    int low = *set, high = low;
    if (set + 2 < end && set[1] == '-' && set[2] >= low) high = *(set += 2);
    if (c >= low && c <= high) return !is_negated;
  }
  return is_negated;
}

// Reads any digits into `width`, and returns the format after them.
static const unsigned char *read_width(const unsigned char *format) {
  for (width = 0; *format >= '0' && *format <= '9'; format++) width = width * 10 + *format - '0';
  return format;
}

static int scan(const unsigned char *format, int *args) {
  int assigned = 0, *all = args;
  taken = 0;
  for (int c; (c = *format++);) {
    if (is_space(c)) {
      skip_spaces();
      continue;
    }
    if (c != '%' || *format == '%') {
      if (c == '%') format++, skip_spaces();
      if (peek() != c) return peek() == EOF && !assigned ? EOF : assigned;
      take();
      continue;
    }
    // `%2$d` names the second argument.
    const unsigned char *after = read_width(format);
    if (*after == '$' && width) args = all + width - 1, format = after + 1;
    int is_stored = *format != '*', halves = 0;
    format = read_width(format + !is_stored);
    for (; (c = *format++) == 'h' || c == 'l' || c == 'z' || c == 't';) halves += c == 'h';
    if (!c) break;
    if (!width) width = c == 'c' ? 1 : -1;
    int *target = is_stored ? (int *)*args++ : 0;
    if (c == 'n') {
      if (is_stored) *target = taken;
      continue;
    }

    if (c != 'c' && c != '[') skip_spaces();
    if (peek() == EOF) return assigned ? assigned : EOF;
    if (c == 'c' || c == 's' || c == '[') {
      const unsigned char *set = format;
      if (c == '[') {
        // A `]` that comes first is a member.
        format += *format == '^';
        format += *format == ']';
        while (*format && *format != ']') format++;
        if (!*format++) break;
      }
      int length = 0;
      for (int next; (next = look()) != EOF; take(), length++) {
        if (c == 's' ? is_space(next) : c == '[' && !is_in_set(next, set, format - 1)) break;
        if (is_stored) target[length] = (char)next;
      }
      if (!length) break;
      if (is_stored && c != 'c') target[length] = 0;
    } else {
      int base = c == 'd' || c == 'u' ? 10 : c == 'x' || c == 'X' || c == 'p' ? 16 : c == 'o' ? 8 : c == 'i' ? 0 : -1;
      if (base < 0 || !read_number(base)) break;
      if (halves && (c == 'd' || c == 'i')) number = halves == 1 ? (short)number : (char)number;
      else if (halves) number = halves == 1 ? (unsigned short)number : (unsigned char)number;
      if (is_stored) *target = number;
    }
    assigned += is_stored;
  }
  return assigned;
}
