// Finds an argument that `printf` names by number, as in `%2$d`, when some arguments may take two words.

// Tells whether the conversion whose flags start at `text` takes two words.
static int is_wide(const char *text) {
  while (*text && *text < 'A') text++;
  if (*text == 'l') text++;
  if (*text == 'l' || *text == 'j' || *text == 'L' || *text == 'q') return text[1] != 'n';
  int kind = *text | 32;
  return kind == 'f' || kind == 'e' || kind == 'g' || kind == 'a';
}

int __words_before(int wanted, const char *format) {
  int words = wanted - 1;
  for (int earlier = 1; earlier < wanted; earlier++)
    for (const char *at = format; *at;) {
      if (*at++ != '%') continue;
      int number = 0;
      while (*at >= '0' && *at <= '9') number = number * 10 + *at++ - '0';
      if (*at == '%') at++;
      else if (*at == '$' && number == earlier) {
        words += is_wide(at);
        break;
      }
    }
  return words;
}
