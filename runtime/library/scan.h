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

#ifdef __USES_FLOAT__
#include <__scan_real.h>
#endif
#ifdef __USES_LONG_LONG__
#define WIDEST unsigned long long
#else
#define WIDEST unsigned
#endif

static WIDEST number;

// Reads into `number`, and tells whether there was one. Base 0 lets the prefix decide. As with `strtol` and its kin,
// a magnitude above `most` gives the nearest value that the type has.
static int read_number(int base, int is_signed, WIDEST most) {
  int sign = look(), has_digit = 0, has_overflowed = 0;
  if (sign == '-' || sign == '+') take();
  if (base != 10 && look() == '0') {
    take(), has_digit = 1;
    if (base != 8 && (look() == 'x' || look() == 'X')) take(), base = 16;
    else if (!base) base = 8;
  }
  if (!base) base = 10;
  if (is_signed) most = most / 2 + (sign == '-');
  WIDEST value = 0;
  for (int digit; (digit = digit_value(look())) < base; take(), has_digit = 1) {
    // The first test spares small numbers the division.
    if (value > 0x7ffffff && value > (most - digit) / base) has_overflowed = 1;
    value = value * base + digit;
  }
  if (has_overflowed) value = most;
  number = sign == '-' && (is_signed || !has_overflowed) ? -value : value;
  return has_digit;
}

static void store(void *target, int halves, int longs, WIDEST value) {
  if (halves > 1) *(char *)target = value;
  else if (halves) *(short *)target = value;
  else if (longs > 1) *(WIDEST *)target = value;
  else *(int *)target = value;
}

// Tells whether `c` is in the set of a `%[`, which is the `length` characters at `set`.
static int is_in_set(int c, const void *text, int length) {
  const unsigned char *set = text, *end = set + length;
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

static int scan(const unsigned char *format, char **all) {
  char **args = all;
  int assigned = 0;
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
    int is_stored = *format != '*', halves = 0, longs = 0;
    format = read_width(format + !is_stored);
    for (;;) {
      if ((c = *format++) == 'h') halves++;
      else if (c == 'l') longs++;
      else if (c == 'j' || c == 'L' || c == 'q') longs = 2;
      else if (c != 'z' && c != 't') break;
    }
    if (!c) break;
    if (!width) width = c == 'c' ? 1 : -1;
    char *target = is_stored ? *args++ : 0;
    if (c == 'n') {
      if (is_stored) store(target, halves, longs, taken);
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
        if (c == 's' ? is_space(next) : c == '[' && !is_in_set(next, set, format - 1 - set)) break;
        if (is_stored && longs) ((int *)target)[length] = next;
        else if (is_stored) target[length] = next;
      }
      if (!length) break;
      if (is_stored && c != 'c') store(longs ? target + 4 * length : target + length, longs ? 0 : 2, 0, 0);
    } else if ((c | 32) == 'f' || (c | 32) == 'e' || (c | 32) == 'g' || (c | 32) == 'a') {
#ifdef __USES_FLOAT__
      double value = read_real(!longs);
      if (!accepted) break;
      if (is_stored && longs) *(double *)target = value;
      else if (is_stored) *(float *)target = value;
#else
      // A program without floating point can only pass over such a number.
      int start = taken;
      while (is_in_set(look(), "0-9.eE+-", 8)) take();
      if (is_stored || taken == start) break;
#endif
    } else {
      int base = c == 'd' || c == 'u' ? 10 : c == 'x' || c == 'X' || c == 'p' ? 16 : c == 'o' ? 8 : c == 'i' ? 0 : -1;
      if (base < 0 || !read_number(base, c == 'd' || c == 'i', longs > 1 ? (WIDEST)-1 : 0xffffffffu)) break;
      if (is_stored) store(target, halves, longs, number);
    }
    assigned += is_stored;
  }
  return assigned;
}
