void main() {
  (* it's a note *)
  print 1;
}
