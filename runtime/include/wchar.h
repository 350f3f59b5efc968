#pragma once
#include <stddef.h>
typedef unsigned wint_t;
#define WEOF 0xffffffffu
#define WCHAR_MIN (-2147483647L - 1)
#define WCHAR_MAX 2147483647L
size_t wcslen(const wchar_t *);
int wcscmp(const wchar_t *, const wchar_t *);
int wcsncmp(const wchar_t *, const wchar_t *, size_t);
wchar_t *wcscpy(wchar_t *, const wchar_t *);
wchar_t *wcscat(wchar_t *, const wchar_t *);
wchar_t *wcschr(const wchar_t *, wchar_t);
