#pragma once
#include <stddef.h>
typedef struct __stream FILE;
#define stdout ((FILE *)1)
#define EOF (-1)
#define perror(text) ((void)fputs(text, stderr))
int putchar(int);
int putc(int, FILE *);
int fputc(int, FILE *);
int puts(const char *);
int fputs(const char *, FILE *);
int fflush(FILE *);
int printf(const char *, ...);
int fprintf(FILE *, const char *, ...);
int sprintf(char *, const char *, ...);
int snprintf(char *, size_t, const char *, ...);
int vprintf(const char *, int *);
int vfprintf(FILE *, const char *, int *);
int vsprintf(char *, const char *, int *);
int vsnprintf(char *, size_t, const char *, int *);
