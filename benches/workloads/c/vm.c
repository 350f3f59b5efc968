// A bytecode interpreter: a dense switch in a loop.
#include <stdio.h>

enum { PUSH, LOAD, STORE, ADD, SUB, MUL, MOD, LESS, JUMP, JUMP_IF_ZERO, DUP, DROP, XOR, SHIFT, HALT };

static int run(const int *code, int *slots) {
  int stack[64], *top = stack;
  for (int pc = 0;;) {
    switch (code[pc++]) {
    case PUSH: *top++ = code[pc++]; break;
    case LOAD: *top++ = slots[code[pc++]]; break;
    case STORE: slots[code[pc++]] = *--top; break;
    case ADD: top--; top[-1] += *top; break;
    case SUB: top--; top[-1] -= *top; break;
    case MUL: top--; top[-1] *= *top; break;
    case MOD: top--; top[-1] %= *top; break;
    case LESS: top--; top[-1] = top[-1] < *top; break;
    case JUMP: pc = code[pc]; break;
    case JUMP_IF_ZERO: pc = *--top ? pc + 1 : code[pc]; break;
    case DUP: *top = top[-1]; top++; break;
    case DROP: top--; break;
    case XOR: top--; top[-1] ^= *top; break;
    case SHIFT: top--; top[-1] = (unsigned)top[-1] >> *top; break;
    case HALT: return top[-1];
    }
  }
}

static const int program[] = {
  LOAD, 0, PUSH, 8000000, LESS, JUMP_IF_ZERO, 31,
  LOAD, 1, PUSH, 31, MUL, LOAD, 0, ADD, DUP, PUSH, 7, SHIFT, XOR, STORE, 1,
  LOAD, 0, PUSH, 1, ADD, STORE, 0, JUMP, 0,
  LOAD, 1, HALT,
};

int main(void) {
  int slots[2] = {0, 1};
  printf("%d\n", run(program, slots));
  return 0;
}
