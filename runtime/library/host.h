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

// The host buffers what PRINTC prints. A write of nothing makes that go out.
#define FLUSH_OUTPUT() __host(WRITE, STDOUT, 0, 0)

// The result of a call that has printed. Only a program that uses `setbuf` or `setvbuf` pays for flushing.
#ifdef __SETS_BUFFERS__
int __end_print(int);
#define PRINTED(result) __end_print(result)
#else
#define PRINTED(result) (result)
#endif
