#pragma once
char **__optarg(void);
int *__optind(void), *__opterr(void), *__optopt(void);
#define optarg (*__optarg())
#define optind (*__optind())
#define opterr (*__opterr())
#define optopt (*__optopt())
int getopt(int, char *const *, const char *);
