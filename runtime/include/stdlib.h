#pragma once
#include <stddef.h>
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
void *malloc(size_t);
void *calloc(size_t, size_t);
void *realloc(void *, size_t);
void free(void *);
void exit(int);
void abort(void);
int abs(int);
#define RAND_MAX 32767
int rand(void);
void srand(unsigned);
int atoi(const char *);
void qsort(void *, size_t, size_t, int (*)(const void *, const void *));
void *bsearch(const void *, const void *, size_t, size_t, int (*)(const void *, const void *));
typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
div_t div(int, int);
ldiv_t ldiv(long, long);
long labs(long);
long atol(const char *);
long strtol(const char *, char **, int);
unsigned long strtoul(const char *, char **, int);
int atexit(void (*)(void));
void _Exit(int);
char *getenv(const char *);
// These are declared so that a call is refused for the type that the machine lacks.
double atof(const char *), strtod(const char *, char **);
long long atoll(const char *), llabs(long long), strtoll(const char *, char **, int);
