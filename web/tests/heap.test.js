import assert from "node:assert/strict";
import { test } from "node:test";
import { view } from "./harness.js";

const NODE = `#include <stdlib.h>
#include <string.h>
struct node { int value; struct node *next; };
`;

/** Opens a C program at its `return 0`. */
async function atReturn(source, options) {
  const page = await view("heap.c", source, options);
  await page.clickRow("#source", "return 0");
  return page;
}

/** Returns the title of the box that each arrow ends at. */
function arrowEnds(page, arrows) {
  return page.page.$$eval(arrows, (paths) =>
    paths.map((path) => {
      const end = path.getPointAtLength(path.getTotalLength()).matrixTransform(path.getScreenCTM());
      const touches = ({ left, right, top, bottom }) =>
        left - 2 < end.x && end.x < right + 2 && top - 2 < end.y && end.y < bottom + 2;
      const box = [...document.querySelectorAll(".block")].find((block) => touches(block.getBoundingClientRect()));
      return box?.querySelector("strong").textContent;
    }),
  );
}

const boxOf = (page, serial) => page.page.locator(`.block:has(strong:text-is("#${serial}"))`).boundingBox();

const PEOPLE = `#include <stdlib.h>
#include <string.h>
typedef struct { char first[16]; void *next; int age; char *town; } Person;
int main(void) {
  Person *head = NULL;
  for (int i = 0; i < 2; i++) {
    Person *p = malloc(sizeof(Person));
    strcpy(p->first, "<b>Al\\n");
    p->town = i ? strdup("Lund") : "Oslo";
    p->next = head;
    head = p;
  }
  return 0;
}`;

test("each block has a box with its type, members and strings, and arrows join the boxes", async () => {
  const page = await atReturn(PEOPLE);
  assert.deepEqual(await page.blocks(), [
    ["#2 Person", 'first = "<b>Al\\n"', "next = → #1", "age = unset", "town = → #3"],
    ["#1 Person", 'first = "<b>Al\\n"', "next = null", "age = unset", 'town = → "Oslo"'],
    ["#3 char[5]", ' = "Lund"'],
  ]);
  assert.deepEqual(await arrowEnds(page, "#heap path"), ["#1", "#3"]);
  assert.deepEqual(await arrowEnds(page, "#crossing path"), ["#2"]);
  assert.deepEqual(await page.texts(".pointers"), ["head"]);
  // The stack shares the width with the heap, and its rows must still take one line each.
  const heights = await page.page.$$eval(".word", (rows) => rows.map((row) => row.offsetHeight));
  assert.ok(Math.max(...heights) < 1.5 * Math.min(...heights), `${heights}`);
  await page.page.getByRole("button", { name: '"Lund"' }).click();
  assert.deepEqual((await page.blocks())[2].slice(2, 4), ["[0] = 'L' 76", "[1] = 'u' 117"]);
});

const FREED = `${NODE}int main(void) {
  struct node *a = malloc(sizeof *a), *b = malloc(sizeof *b), *c = malloc(sizeof *c);
  b->value = 22; b->next = a;
  c->value = 33; c->next = c;
  free(a);
  c = NULL;
  int *reuse = malloc(2 * sizeof(int));
  return 0;
}`;

test("freed and unreachable blocks and dangling pointers are marked, forwards and backwards", async () => {
  const page = await atReturn(FREED);
  assert.deepEqual(await page.blocks(), [
    ["#2 struct node", "value = 22", "next = → #1 freed"],
    ["#1 struct node", "freed on line 8", "reused by #4"],
    ["#4 int[2]", "[0] = unset", "[1] = unset"],
    ["#3 struct node", "unreachable\nallocated on line 5", "value = 33", "next = → #3"],
  ]);
  // The two pointers hold the same address.
  const [dangling] = await page.words(".dangling");
  assert.equal(dangling.replace("a → #1 freed", "reuse → #4"), (await page.words(".variable")).at(-1));
  assert.deepEqual(await arrowEnds(page, "path.dangling"), ["#1", "#1"]);
  assert.equal(await page.text("#heap-summary"), "3 blocks in use, 1 unreachable");
  await page.clickRow("#source", "free(a)");
  assert.equal(await page.page.locator(".freed, .unreachable, .dangling").count(), 0);
  assert.equal(await page.text("#heap-summary"), "3 blocks in use");
});

test("a window that starts late shows the same memory", async () => {
  for (const source of [PEOPLE, FREED]) {
    const whole = await atReturn(source);
    const late = await view("heap.c", source, { args: ["--from", await whole.step()] });
    assert.deepEqual(await late.words(), await whole.words());
    // Where a block was made and freed is forgotten once another has its address.
    const inUse = async (page) => (await page.blocks()).filter((block) => !block[1].startsWith("freed"));
    assert.deepEqual(await inUse(late), await inUse(whole));
    assert.equal((await late.blocks()).length, (await whole.blocks()).length);
  }
});

test("a list runs downwards, and unfolds to its last node", async () => {
  const page = await atReturn(`${NODE}int main(void) {
  struct node *list = NULL;
  for (int i = 1; i <= 80; i++) { struct node *n = malloc(sizeof *n); n->value = i; n->next = list; list = n; }
  return 0;
}`);
  const [first, second] = [await boxOf(page, 80), await boxOf(page, 79)];
  assert.ok(first.x === second.x && first.y + first.height < second.y);
  assert.equal(await page.text(".blocks > .fold"), "⋯ 48 more blocks");
  await page.page.getByRole("button", { name: "→ #48" }).click();
  assert.ok(await page.isInView(".followed"));
  await page.page.locator(".blocks > .fold").click();
  const values = (await page.cells()).filter((cell) => cell.startsWith("value"));
  assert.deepEqual(
    values,
    Array.from({ length: 80 }, (_, index) => `value = ${80 - index}`),
  );
});

test("a doubly linked ring is one column", async () => {
  const page = await atReturn(`#include <stdlib.h>
struct link { struct link *prev, *next; };
int main(void) {
  struct link *all[3];
  for (int i = 0; i < 3; i++) all[i] = malloc(sizeof(struct link));
  for (int i = 0; i < 3; i++) *all[i] = (struct link){all[(i + 2) % 3], all[(i + 1) % 3]};
  return 0;
}`);
  const [first, second, third] = [await boxOf(page, 1), await boxOf(page, 2), await boxOf(page, 3)];
  assert.ok(first.x === second.x && second.x === third.x && first.y < second.y && second.y < third.y);
  assert.deepEqual(await arrowEnds(page, "#heap path"), ["#3", "#2", "#1", "#3", "#2", "#1"]);
});

test("a tree branches to the right, and a wrapper of malloc leaves its types to the pointers", async () => {
  const page = await atReturn(`#include <stdlib.h>
struct tree { struct tree *left, *right; };
void *fresh(int size) { void *block = calloc(1, size); return block; }
struct tree *grow(int depth) {
  struct tree *t = fresh(sizeof *t);
  if (depth) { t->left = grow(depth - 1); t->right = grow(depth - 1); }
  return t;
}
int main(void) { struct tree *root = grow(1), **link = &root->left;
  return 0;
}`);
  assert.deepEqual(await page.texts(".block h3"), ["#1 struct tree", "#2 struct tree", "#3 struct tree"]);
  const [root, left, right] = [await boxOf(page, 1), await boxOf(page, 2), await boxOf(page, 3)];
  assert.ok(root.x + root.width < left.x && left.x === right.x && left.y + left.height < right.y);
});

test("arrays unfold to all their elements, follow realloc, and tell of a block that is too small", async () => {
  const page = await atReturn(`${NODE}int main(void) {
  struct node *small = malloc(sizeof small), *nodes = malloc(2 * sizeof *nodes);
  nodes = realloc(nodes, 40 * sizeof *nodes);
  for (int i = 0; i < 40; i++) nodes[i] = (struct node){i, NULL};
  int *inner = &nodes[20].value;
  return 0;
}`);
  assert.deepEqual((await page.blocks())[0], ["#1 struct node", "value = unset", "next = outside the block"]);
  assert.equal((await page.blocks())[1][0], "#2 struct node[40]");
  assert.match((await page.words(".variable")).at(-1), /^inner → #2\[20\]\.value/);
  assert.deepEqual(await page.texts(".block .fold"), ["⋯ 15 more", "⋯ 17 more"]);
  await page.page.locator(".block .fold").first().click();
  await page.page.locator(".block .fold").click();
  const values = (await page.blocks())[1].filter((cell) => cell.startsWith("value"));
  assert.deepEqual(
    values,
    Array.from({ length: 40 }, (_, index) => `value = ${index}`),
  );
});

test("pointers that the library moves still reach their blocks, and a lost string stays text", async () => {
  const source = `${NODE}int compare(const void *a, const void *b) { return strcmp(*(char **)a, *(char **)b); }
int main(void) {
  char **names = malloc(2 * sizeof *names), *copy[2];
  names[0] = strdup("b"); names[1] = strdup("a");
  strdup("lost");
  names = realloc(names, 3 * sizeof *names);
  qsort(names, 2, sizeof *names, compare);
  memmove(names + 1, names, 2 * sizeof *names);
  memcpy(copy, names + 1, sizeof copy);
  free(names); names = NULL;
  return 0;
}`;
  for (const args of [[], ["-O"]]) {
    const page = await atReturn(source, { args });
    assert.deepEqual(await page.blocks(), [
      ["#2 char[2]", ' = "b"'],
      ["#3 char[2]", ' = "a"'],
      ["#4 char[5]", "unreachable\nallocated on line 8", ' = "lost"'],
    ]);
  }
});

test("a freed block shows no values, and what realloc adds in place is unset", async () => {
  const page = await atReturn(`${NODE}int main(void) {
  struct node *gone = calloc(1, sizeof *gone);
  char *text = calloc(2, 1);
  short *grown = calloc(1, sizeof *grown);
  grown = realloc(grown, 3 * sizeof *grown);
  free(gone);
  return 0;
}`);
  assert.deepEqual(await page.blocks(), [
    ["#1 struct node", "freed on line 9"],
    ["#2 char[2]", ' = ""'],
    ["#3 short[3]", "[0] = 0", "[1] = unset", "[2] = unset"],
  ]);
});

test("a block behind void * has the type of what was copied to it, and an array of variable length has a box", async () => {
  const page =
    await atReturn(`${NODE}void *copy(const void *value, size_t size) { return memcpy(malloc(size), value, size); }
int main(void) {
  double pair[] = {0.5, 2};
  void *boxed = copy(pair, sizeof pair);
  int n = 2, row[n];
  row[1] = 7;
  return 0;
}`);
  assert.deepEqual(await page.blocks(), [
    ["#1 double[2]", "[0] = 0.5", "[1] = 2.0"],
    ["#2 int[2]", "on the second stack", "[0] = unset", "[1] = 7"],
  ]);
  assert.equal(await page.text("#heap-summary"), "1 block in use");
});

test("a member leads to its last write", async () => {
  const page = await atReturn(FREED);
  await page.page.locator(".cell", { hasText: "22" }).click();
  assert.deepEqual([await page.line(), await page.instruction()], [6, "STP i32"]);
});

test("a heap that outgrows the page stays light, and no block is called unreachable", async (context) => {
  const source = `#include <stdlib.h>
struct node { int words[14]; struct node *next; };
int main(void) {
  for (struct node *list = NULL, *n; ; list = n) { n = malloc(sizeof *n); n->next = list; }
}`;
  const page = await view("big.c", source, { args: ["--from", 4000000, "--max-steps", 1000] });
  context.diagnostic(`${page.bytes} bytes`);
  assert.match(await page.text(".blocks > p"), /no room for [\d,]+ more blocks/);
  assert.equal(await page.page.locator(".unreachable").count(), 0);
  assert.ok(page.bytes < 10_000_000 && (await page.blocks()).length < 100);
});
