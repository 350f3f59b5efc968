// The orderly end of a program.

#define HANDLERS 32

static void (*handlers[HANDLERS])(void);
static int count;
// The streams put their flushing here, so that `exit` alone does not link them.
static void (*flush)(void);

void __flush_at_exit(void (*function)(void)) { flush = function; }

int atexit(void (*handler)(void)) {
  if (count == HANDLERS) return -1;
  handlers[count++] = handler;
  return 0;
}

// If this file is linked, the compiler calls this function when `main` has returned.
void __flush_all(void) {
  while (count) handlers[--count]();
  if (flush) flush();
}

void exit(int status) {
  __flush_all();
  __stop(status);
}

void _Exit(int status) { __stop(status); }
