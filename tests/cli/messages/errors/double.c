void main() {
  double d;
}
