// The second stack. Variable-length arrays and `alloca` take their bytes from it, so that every frame has a fixed size.

// This is the size of a thread's stack on Linux.
#define BYTES (8 << 20)

static int second_stack[BYTES / 4];
static unsigned __stack_used;

void *__stack_allocate(unsigned count, unsigned size) {
  // The user is shown the line at which a run aborts.
  if (size && count > (BYTES - __stack_used) / size)
    __stop(134); // Too large: variable-length arrays and alloca share 8 MB.
  char *block = (char *)second_stack + __stack_used;
  __stack_used += (count * size + 3) / 4 * 4;
  return block;
}

void *__stack_mark(void) { return (char *)second_stack + __stack_used; }

// Gives back the block that starts at `mark`, and all later ones.
void __stack_release(char *mark) { __stack_used = mark - (char *)second_stack; }
