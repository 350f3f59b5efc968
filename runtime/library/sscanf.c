// Formatted input from a string.

#define EOF (-1)

static const unsigned char *source;

static int peek(void) { return *source ? *source : EOF; }
static void skip(void) { source++; }

#include <__scan.h>

int vsscanf(const unsigned char *text, const unsigned char *format, void *args) { return source = text, scan(format, args); }
int sscanf(const unsigned char *text, const unsigned char *format, ...) { return vsscanf(text, format, __varargs); }
