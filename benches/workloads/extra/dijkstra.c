// Shortest paths in an adjacency matrix, whose size is a global.
int nodes;
int weight[160000];
int distance[400];
int done[400];

int nearest() {
  int best; best = -1;
  int v; v = 0;
  while (v < nodes) {
    if (!done[v] && (best < 0 || distance[v] < distance[best])) best = v;
    v = v + 1;
  }
  return best;
}

void search(int source) {
  int v; v = 0;
  while (v < nodes) { distance[v] = 1000000000; done[v] = 0; v = v + 1; }
  distance[source] = 0;
  int u; u = source;
  while (u >= 0) {
    done[u] = 1;
    v = 0;
    while (v < nodes) {
      int through; through = distance[u] + weight[u * nodes + v];
      if (through < distance[v]) distance[v] = through;
      v = v + 1;
    }
    u = nearest();
  }
}

void main(int rounds) {
  nodes = 400;
  int seed; seed = 3;
  int i; i = 0;
  while (i < nodes * nodes) { seed = (seed * 1201 + 7919) % 1000003; weight[i] = seed % 1000 + 1; i = i + 1; }
  int check; check = 0;
  while (rounds > 0) {
    search(rounds % nodes);
    check = check * 31 + distance[(rounds * 7 + 1) % nodes];
    rounds = rounds - 1;
  }
  print(check); println;
}
