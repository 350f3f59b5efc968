// A function sees the globals, and not the variables of its caller.
int x;

void show() {
  print x;
}

void hide(int x) {
  x = x + 1;
  show();
  print x;
}

int late;

void main() {
  x = 1;
  late = 2;
  hide(10);
  show();
  print late;
}
