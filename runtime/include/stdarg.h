#pragma once
// The caller lays the extra arguments out as an array; `__varargs` points to it.
typedef int *va_list;
#define va_start(list, last) ((void)((list) = __varargs))
#define va_arg(list, type) (*(type *)(((list) += sizeof(type)) - sizeof(type)))
#define va_copy(target, source) ((void)((target) = (source)))
#define va_end(list) ((void)0)
