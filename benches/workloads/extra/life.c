// Conway's Life inside a dead border: nine loads a cell, two grids swapped by pointer.
int first[10000];
int second[10000];

int three(int grid[], int middle) { return grid[middle - 1] + grid[middle] + grid[middle + 1]; }

int step(int old[], int now[], int n) {
  int alive; alive = 0;
  int row; row = 1;
  while (row < n - 1) {
    int column; column = 1;
    while (column < n - 1) {
      int cell; cell = row * n + column;
      int around; around = three(old, cell - n) + old[cell - 1] + old[cell + 1] + three(old, cell + n);
      now[cell] = around == 3 || around == 2 && old[cell] == 1;
      alive = alive + now[cell];
      column = column + 1;
    }
    row = row + 1;
  }
  return alive;
}

void main(int generations) {
  int seed; seed = 9;
  int i; i = 0;
  while (i < 10000) {
    seed = (seed * 1201 + 7919) % 1000003;
    first[i] = i > 100 && i < 9900 && (i + 1) % 100 > 1 && seed % 3 == 0;
    second[i] = 0;
    i = i + 1;
  }
  int *old; old = first;
  int *now; now = second;
  int check; check = 0;
  while (generations > 0) {
    check = check * 31 + step(old, now, 100);
    int *t; t = old; old = now; now = t;
    generations = generations - 1;
  }
  print(check); println;
}
