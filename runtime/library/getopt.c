// The options of a command line, as glibc's `getopt` finds them: operands may come between them, and move to the end.

int fprintf(int, const char *, ...);
char *strchr(const char *, int);

#define STDERR 2

static char *argument;
static int index = 1, reports = 1, option = '?';
// The rest of a group such as `-abc`, and the number of operands that lie just before `index`.
static char *rest;
static int passed;

// The files of the library share only functions, so `optarg` and its kin are reached through these.
char **__optarg(void) { return &argument; }
int *__optind(void) { return &index; }
int *__opterr(void) { return &reports; }
int *__optopt(void) { return &option; }

// Passes over the word at `index`, and moves it before the operands.
static char *take_word(char **words) {
  char *word = words[index];
  for (int i = index; i > index - passed; i--) words[i] = words[i - 1];
  words[index++ - passed] = word;
  return word;
}

static int refuse(char **words, const char *options, const char *message, int letter) {
  if (reports && *options != ':') fprintf(STDERR, "%s: %s -- '%c'\n", words[0], message, letter);
  option = letter;
  return '?';
}

int getopt(int count, char **words, const char *options) {
  int is_in_order = *options == '+';
  options += is_in_order;
  argument = 0;
  if (!index) index = 1, rest = 0, passed = 0;
  if (!rest) {
    for (; index < count && !is_in_order && (words[index][0] != '-' || !words[index][1]); index++) passed++;
    char *word = index < count ? words[index] : "";
    int is_option = word[0] == '-' && word[1], ends = is_option && word[1] == '-' && !word[2];
    if (ends) take_word(words);
    if (ends || !is_option) return index -= passed, passed = 0, -1;
    rest = word + 1;
  }

  int letter = *rest++;
  const char *known = letter == ':' ? 0 : strchr(options, letter);
  int takes_argument = known && known[1] == ':';
  if (takes_argument && *rest) argument = rest;
  if (takes_argument || !*rest) take_word(words), rest = 0;
  if (!known) return refuse(words, options, "invalid option", letter);
  if (takes_argument && !argument && known[2] != ':') {
    if (index < count) argument = take_word(words);
    else return refuse(words, options, "option requires an argument", letter), *options == ':' ? ':' : '?';
  }
  return letter;
}
