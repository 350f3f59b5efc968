void main() {
  int grid[3][3];
  int row[2] = {1, 2};
}
