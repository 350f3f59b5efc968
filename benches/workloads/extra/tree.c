// A search tree in three arrays: each index is loaded from memory. Node 0 stands for none.
int key[20001];
int left[20001];
int right[20001];
int count;

int insert(int node, int k) {
  if (node == 0) { count = count + 1; key[count] = k; left[count] = 0; right[count] = 0; return count; }
  if (k < key[node]) left[node] = insert(left[node], k);
  else if (k > key[node]) right[node] = insert(right[node], k);
  return node;
}

int contains(int node, int k) {
  while (node != 0 && key[node] != k) {
    if (k < key[node]) node = left[node]; else node = right[node];
  }
  return node != 0;
}

int height(int node) {
  if (node == 0) return 0;
  int l; l = height(left[node]);
  int r; r = height(right[node]);
  if (l > r) return l + 1;
  return r + 1;
}

void main(int rounds) {
  int seed; seed = 13;
  int check; check = 0;
  while (rounds > 0) {
    int root; root = 0;
    count = 0;
    int i; i = 0;
    while (i < 20000) { seed = (seed * 1201 + 7919) % 1000003; root = insert(root, seed % 50000); i = i + 1; }
    i = 0;
    while (i < 20000) { check = check + contains(root, i * 7919 % 50000); i = i + 1; }
    check = check * 31 + height(root);
    rounds = rounds - 1;
  }
  print(check); println;
}
