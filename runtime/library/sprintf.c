// The other ways to format into a string.

int vsnprintf(char *, unsigned, const char *, void *);

int snprintf(char *target, unsigned size, const char *format, ...) { return vsnprintf(target, size, format, __varargs); }
int vsprintf(char *target, const char *format, void *args) { return vsnprintf(target, -1, format, args); }
int sprintf(char *target, const char *format, ...) { return vsnprintf(target, -1, format, __varargs); }
