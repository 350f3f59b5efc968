#include <stdio.h>
#include <stdlib.h>

int main(void) {
  char line[8], word[16], c;
  int a, b, n;
  printf("number? ");
  n = scanf("%d %i", &a, &b);
  printf("%d %d %d\n", n, a, b);
  n = scanf("%d", &a);
  printf("%d %c\n", n, getchar());
  ungetc('X', stdin);
  n = scanf("%15s%c", word, &c);
  printf("%d %s %d\n", n, word, c);
  for (int i = 0; i < 3; i++) printf("[%s]", fgets(line, sizeof line, stdin));
  n = scanf("%[^,],%*d,%d", word, &a);
  fprintf(stderr, "%d %s %5d\n", n, word, a);
  n = fread(word, 2, 8, stdin);
  printf("%d %.*s %d\n", n, 2 * n, word, feof(stdin) != 0);
  printf("%d %d %d\n", getchar(), scanf("%d", &a), fgets(line, sizeof line, stdin) == NULL);
  ungetc(200, stdin);
  a = feof(stdin);
  printf("%d %d\n", a, getchar());
  return 0;
}
