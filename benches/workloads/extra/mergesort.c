// Recursion over two arrays that change roles at each level.
int data[50000];
int spare[50000];

void merge(int from[], int to[], int low, int middle, int high) {
  int i; i = low;
  int j; j = middle;
  int k; k = low;
  while (k < high) {
    if (j >= high || i < middle && from[i] <= from[j]) { to[k] = from[i]; i = i + 1; }
    else { to[k] = from[j]; j = j + 1; }
    k = k + 1;
  }
}

void sort(int from[], int to[], int low, int high) {
  if (high - low > 1) {
    int middle; middle = (low + high) / 2;
    sort(to, from, low, middle);
    sort(to, from, middle, high);
    merge(from, to, low, middle, high);
  }
}

void main(int rounds) {
  int seed; seed = 11;
  int check; check = 0;
  while (rounds > 0) {
    int i; i = 0;
    while (i < 50000) { seed = (seed * 1201 + 7919) % 1000003; data[i] = seed; spare[i] = seed; i = i + 1; }
    sort(spare, data, 0, 50000);
    i = 0;
    while (i < 50000) { check = check * 31 + data[i]; i = i + 100; }
    rounds = rounds - 1;
  }
  print(check); println;
}
