// C mode: counts words in a search tree on the heap.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Node {
  const char *word;
  int count;
  struct Node *left, *right;
} Node;

static void add(Node **link, const char *word) {
  while (*link && strcmp(word, (*link)->word))
    link = strcmp(word, (*link)->word) < 0 ? &(*link)->left : &(*link)->right;
  if (!*link) {
    *link = malloc(sizeof(Node));
    **link = (Node){.word = word};
  }
  (*link)->count++;
}

static void show(const Node *node) {
  if (!node) return;
  show(node->left);
  printf("%-4s%d\n", node->word, node->count);
  show(node->right);
}

int main(void) {
  char text[] = "to be or not to be";
  Node *tree = NULL;
  for (char *word = strtok(text, " "); word; word = strtok(NULL, " ")) add(&tree, word);
  show(tree);
}
