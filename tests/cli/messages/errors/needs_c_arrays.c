void main() {
  int grid[3][3];
}
