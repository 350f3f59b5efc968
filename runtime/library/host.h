// The calls of the instruction HOST, which `__host(call, a, b, c)` compiles to. Their buffers are bytes.
#define OPEN 100
#define CLOSE 101
#define READ 102
#define WRITE 103
#define SEEK 104
#define REMOVE 105
#define RENAME 106
#define ARGUMENT 107
#define CLOCK 108
#define HEAP_FULL 109
#define OPEN_TEMPORARY 110
#define IS_TERMINAL 111
#define SLEEP 112
#define PRINT_REAL 113
#define PARSE_REAL 114
#define MULTIPLY_ADD 115

// A `FILE *` is one of the numbers 1 to 16. It is the host's descriptor, except that 0 would be null.
#define STDOUT 1
#define STDERR 2
#define STDIN 16
#define EOF (-1)
#define DESCRIPTOR(stream) ((stream) % STDIN)
#define STREAM(descriptor) ((descriptor) ? (descriptor) : STDIN)

// The bits of a mode, as OPEN takes them.
#define READABLE 1
#define WRITABLE 2
#define TRUNCATES 4
#define APPENDS 8
#define EXCLUSIVE 16

// The host buffers what PRINTC prints. A write of nothing makes that go out.
#define FLUSH_OUTPUT() __host(WRITE, STDOUT, 0, 0)
