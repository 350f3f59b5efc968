// `errno`. The files of the library share only functions, so it is reached through one.

static int number;

int *__errno(void) { return &number; }
