#pragma once
typedef unsigned size_t;
typedef int ptrdiff_t;
typedef long wchar_t;
typedef struct { int __words[4]; } max_align_t;
#define NULL ((void *)0)
#define offsetof(type, member) ((size_t)&((type *)0)->member)
