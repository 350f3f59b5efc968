// The texts for the values of `errno`.

#include <__host.h>
#include <errno.h>

int fputs(const char *, int);

char *strerror(int number) {
  switch (number) {
  case 0: return "Success";
  case EPERM: return "Operation not permitted";
  case ENOENT: return "No such file or directory";
  case EINTR: return "Interrupted system call";
  case EIO: return "Input/output error";
  case EBADF: return "Bad file descriptor";
  case EAGAIN: return "Resource temporarily unavailable";
  case ENOMEM: return "Cannot allocate memory";
  case EACCES: return "Permission denied";
  case EEXIST: return "File exists";
  case ENOTDIR: return "Not a directory";
  case EISDIR: return "Is a directory";
  case EINVAL: return "Invalid argument";
  case EMFILE: return "Too many open files";
  case ENOSPC: return "No space left on device";
  case ESPIPE: return "Illegal seek";
  case EPIPE: return "Broken pipe";
  case EDOM: return "Numerical argument out of domain";
  case ERANGE: return "Numerical result out of range";
  case ENAMETOOLONG: return "File name too long";
  case EOVERFLOW: return "Value too large for defined data type";
  case EILSEQ: return "Invalid or incomplete multibyte or wide character";
  default: return "Unknown error";
  }
}

void __perror(const char *text, int stream) {
  const char *reason = strerror(errno);
  if (text && *text) fputs(text, stream), fputs(": ", stream);
  fputs(reason, stream), fputs("\n", stream);
}

void perror(const char *text) { __perror(text, STDERR); }
