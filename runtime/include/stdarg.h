#pragma once
// The caller lays the extra arguments out in whole words, and `__varargs` points to the first.
typedef char *va_list;
#define __va_size(type) ((sizeof(type) + 3) / 4 * 4)
#define va_start(list, ...) ((void)((list) = (va_list)__varargs))
#define va_arg(list, type) (*(type *)(((list) += __va_size(type)) - __va_size(type)))
#define va_copy(target, source) ((void)((target) = (source)))
#define va_end(list) ((void)0)
