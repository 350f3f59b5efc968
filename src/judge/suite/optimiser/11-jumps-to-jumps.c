// A jump to a jump goes straight to where that leads. Here each `if` ends where the one around it does.
// args: 20
// steps: 900
// args: -2
int n;

void main(int rounds) {
  n = rounds;
  while (n) {
    if (n > 0)
      if (n)
        if (n)
          if (n)
            if (n)
              if (n)
                if (n)
                  if (n) n = n - 1; else print 1;
                else print 2;
              else print 3;
            else print 4;
          else print 5;
        else print 6;
      else print 7;
    else
      print (n = n + 1);
  }
  print 8;
}
