// Signals. Only those arrive that the program raises itself.

#include <errno.h>

#define SIGNALS 65
#define SIGABRT 6
#define SIGKILL 9
#define SIGSTOP 19

typedef void (*Handler)(int);

#define DEFAULT ((Handler)0)
#define IGNORE ((Handler)-2)

static Handler handlers[SIGNALS];

void __raise_at_abort(int (*)(int));

int raise(int number) {
  if (number < 0 || number >= SIGNALS) return errno = EINVAL, -1;
  Handler handler = handlers[number];
  // By default, SIGCHLD, SIGCONT, SIGURG and SIGWINCH do nothing, and the others end the program.
  int is_harmless = !number || number == 17 || number == 18 || number == 23 || number == 28;
  if (handler == DEFAULT && !is_harmless) __stop(128 + number);
  if (handler != DEFAULT && handler != IGNORE) handler(number);
  return 0;
}

void *signal(int number, Handler handler) {
  if (number < 1 || number >= SIGNALS || number == SIGKILL || number == SIGSTOP) return errno = EINVAL, (void *)-1;
  if (number == SIGABRT) __raise_at_abort(raise);
  Handler old = handlers[number];
  handlers[number] = handler;
  return (void *)old;
}
