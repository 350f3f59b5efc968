// Indexes that double, and branches that no predictor can learn.
void sift(int heap[], int root, int n) {
  int value; value = heap[root];
  int child; child = 2 * root + 1;
  while (child < n) {
    if (child + 1 < n && heap[child] < heap[child + 1]) child = child + 1;
    if (value < heap[child]) { heap[root] = heap[child]; root = child; child = 2 * root + 1; }
    else child = n;
  }
  heap[root] = value;
}

void sort(int heap[], int n) {
  int i; i = n / 2;
  while (i > 0) { i = i - 1; sift(heap, i, n); }
  while (n > 1) {
    n = n - 1;
    int top; top = heap[0]; heap[0] = heap[n]; heap[n] = top;
    sift(heap, 0, n);
  }
}

void main(int rounds) {
  int data[40000];
  int seed; seed = 5;
  int check; check = 0;
  while (rounds > 0) {
    int i; i = 0;
    while (i < 40000) { seed = (seed * 1201 + 7919) % 1000003; data[i] = seed; i = i + 1; }
    sort(data, 40000);
    i = 0;
    while (i < 40000) { check = check * 31 + data[i]; i = i + 100; }
    rounds = rounds - 1;
  }
  print(check); println;
}
