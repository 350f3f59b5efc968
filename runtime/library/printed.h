// The result of a call that has printed. Only a program that can change how its standard output is buffered, or
// whether it is open, pays for flushing and for the test.
#ifdef __SETS_BUFFERS__
int __end_print(int);
#define PRINTED(result) __end_print(result)
#else
#define PRINTED(result) (result)
#endif
