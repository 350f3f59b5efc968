// The compiler's `unwind.rs` does the rest, and knows the names that start with `__`.

// While this is not null, every function returns at once, until one finds that it has filled this buffer.
static int *__jump_target;
static int result;

// That function then calls this one a second time.
int __setjmp(int *buffer) {
  if (!__jump_target) return 0;
  __jump_target = 0;
  return result;
}

static void __unwind(int *buffer) { __jump_target = buffer; }

void longjmp(int *buffer, int value) {
  if (!buffer) __stop(134);
  result = value ? value : 1;
  __unwind(buffer);
}
