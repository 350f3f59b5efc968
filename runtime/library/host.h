// The calls of the instruction HOST, which `__host(call, a, b, c)` compiles to.
#define OPEN 0
#define CLOSE 1
#define READ 2
#define WRITE 3
#define SEEK 4
#define REMOVE 5
#define RENAME 6
#define ARGUMENT 7
#define CLOCK 8
#define HEAP_FULL 9

// A `FILE *` is one of the numbers 1 to 16. It is the host's descriptor, except that 0 would be null.
#define STDOUT 1
#define STDERR 2
#define STDIN 16
#define EOF (-1)
