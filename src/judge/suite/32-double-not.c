// Two negations give 0 or 1, and not the value itself.
// The book's Contcomp.fs fails this as it is handed out, since its addNOT drops NOT; NOT.
// args: 5
// args: 0
// args: -3
void main(int n) {
  print !(!n);
  print n != 0;
}
