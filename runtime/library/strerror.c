// The texts for the values of `errno`.

#include <__host.h>
#include <errno.h>

int fputs(const char *, int);

char *strerror(int number) {
  switch (number) {
  case 0: return "Success";
  case EPERM: return "Operation not permitted";
  case ENOENT: return "No such file or directory";
  case ESRCH: return "No such process";
  case EINTR: return "Interrupted system call";
  case EIO: return "Input/output error";
  case E2BIG: return "Argument list too long";
  case EBADF: return "Bad file descriptor";
  case EAGAIN: return "Resource temporarily unavailable";
  case ENOMEM: return "Cannot allocate memory";
  case EACCES: return "Permission denied";
  case EFAULT: return "Bad address";
  case EBUSY: return "Device or resource busy";
  case EEXIST: return "File exists";
  case ENOTDIR: return "Not a directory";
  case EISDIR: return "Is a directory";
  case EINVAL: return "Invalid argument";
  case EMFILE: return "Too many open files";
  case ENOTTY: return "Inappropriate ioctl for device";
  case EFBIG: return "File too large";
  case ENOSPC: return "No space left on device";
  case ESPIPE: return "Illegal seek";
  case EPIPE: return "Broken pipe";
  case EDOM: return "Numerical argument out of domain";
  case ERANGE: return "Numerical result out of range";
  case ENAMETOOLONG: return "File name too long";
  case ENOSYS: return "Function not implemented";
  case ENOTEMPTY: return "Directory not empty";
  case EOVERFLOW: return "Value too large for defined data type";
  case EILSEQ: return "Invalid or incomplete multibyte or wide character";
  }
  static char unknown[32] = "Unknown error ";
  char *at = unknown + 14;
  if (number < 0) *at++ = '-';
  for (int rest = number; rest; rest /= 10) at++;
  for (*at = 0; number; number /= 10) *--at = '0' + (number < 0 ? -(number % 10) : number % 10);
  return unknown;
}

void __perror(const char *text, int stream) {
  const char *reason = strerror(errno);
  if (text && *text) fputs(text, stream), fputs(": ", stream);
  fputs(reason, stream), fputs("\n", stream);
}

void perror(const char *text) { __perror(text, STDERR); }
