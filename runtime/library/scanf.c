// Formatted input from a stream.

#include <__host.h>

int __peek(int), fgetc(int);

static int source;

static int peek(void) { return __peek(source); }
static void skip(void) { fgetc(source); }

#include <__scan.h>

int vfscanf(int stream, const unsigned char *format, void *args) { return source = stream, scan(format, args); }
int fscanf(int stream, const unsigned char *format, ...) { return vfscanf(stream, format, __varargs); }
int vscanf(const unsigned char *format, void *args) { return vfscanf(STDIN, format, args); }
int scanf(const unsigned char *format, ...) { return vfscanf(STDIN, format, __varargs); }
