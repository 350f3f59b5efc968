// Counts the lines and words of the input, and echoes the arguments.
#include <ctype.h>
#include <stdio.h>

int main(int argc, char **argv) {
  int lines = 0, words = 0, in_word = 0;
  for (int c = getchar(); c != EOF; c = getchar()) {
    if (c == '\n') lines++;
    if (!in_word && !isspace(c)) words++;
    in_word = !isspace(c);
  }
  printf("%d lines, %d words\n", lines, words);
  for (int i = 1; i < argc; i++) printf("argument %d is %s\n", i, argv[i]);
}
