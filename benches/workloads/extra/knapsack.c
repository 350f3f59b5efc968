// Dynamic programming in one row, filled from the far end.
int size[100];
int worth[100];

int most(int x, int y) { if (x > y) return x; return y; }

int pack(int items, int capacity) {
  int best[10001];
  int room; room = 0;
  while (room <= capacity) { best[room] = 0; room = room + 1; }
  int i; i = 0;
  while (i < items) {
    room = capacity;
    while (room >= size[i]) {
      best[room] = most(best[room], best[room - size[i]] + worth[i]);
      room = room - 1;
    }
    i = i + 1;
  }
  return best[capacity];
}

void main(int rounds) {
  int total; total = 0;
  while (rounds > 0) {
    int i; i = 0;
    while (i < 100) { size[i] = (i * i + rounds) % 397 + 20; worth[i] = i * (i + rounds) % 991 + 1; i = i + 1; }
    total = total + pack(100, 10000 - rounds % 100);
    rounds = rounds - 1;
  }
  print(total); println;
}
