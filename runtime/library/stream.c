// The streams: their modes and positions, and the buffers between a program and the host.
//
// Each stream has a part of one array as its buffer, which at any time is used for reading, for
// writing or for neither. The range of the other use is then empty, so one comparison is all that
// reading or writing a character needs before it takes the quick way. The standard output has no
// buffer for writing, because PRINTC has one.

#include <__host.h>
#include <errno.h>

// The standard input comes last, and has a larger buffer. A read leaves room for `ungetc` before it.
#define SIZE 4096
#define INPUT_SIZE 16384
#define PUSHBACK 8
#define START(stream) (((stream) - 1) * SIZE)

static unsigned char buffers[START(STDIN) + PUSHBACK + INPUT_SIZE];
// The characters that wait to be read, and the room that is left for writing, as indices.
static int next[STDIN + 1], end[STDIN + 1], vacant[STDIN + 1], limit[STDIN + 1];
// The mode of a closed stream is 0.
static int modes[STDIN + 1] = {[STDOUT] = WRITABLE, [STDERR] = WRITABLE, [STDIN] = READABLE};
static int is_prompt[STDIN + 1] = {[STDERR] = 1}, is_at_end[STDIN + 1], has_error[STDIN + 1];

void __flush_at_exit(void (*)(void));

// Stops a program that uses what is no stream, most likely the null of a failed `fopen`.
static int checked(int stream) {
  if (stream < 1 || stream > STDIN) __stop(134);
  return stream;
}

// Turns the result of a host call into one of C.
static int outcome(int result) {
  if (result >= 0) return result;
  errno = -result;
  return EOF;
}

static int fail(int stream, int result) {
  has_error[stream] = 1;
  return outcome(result);
}

static int finish_writing(int stream) {
  int length = vacant[checked(stream)] - START(stream);
  if (!limit[stream]) return 0;
  vacant[stream] = limit[stream] = 0;
  int result = __host(WRITE, DESCRIPTOR(stream), &buffers[START(stream)], length);
  return result < 0 ? fail(stream, result) : 0;
}

static void flush_every_stream(void) {
  for (int stream = 1; stream <= STDIN; stream++) finish_writing(stream);
}

// Moves the host's position back over what was read ahead. Where that fails, the characters stay.
static void finish_reading(int stream) {
  int ahead = end[stream] - next[stream];
  if (!ahead || __host(SEEK, DESCRIPTOR(stream), -ahead, 1) >= 0) next[stream] = end[stream] = 0;
}

int __flush(int stream) {
  if (!stream || stream == STDOUT) FLUSH_OUTPUT();
  if (stream) return finish_writing(stream);
  int result = 0;
  for (stream = 1; stream <= STDIN; stream++)
    if (finish_writing(stream)) result = EOF;
  return result;
}

// Returns the next character, but leaves it to be read.
static int refill(int stream) {
  if (finish_writing(stream) || is_at_end[stream]) return EOF;
  int start = START(stream) + PUSHBACK, size = stream == STDIN ? INPUT_SIZE : SIZE - PUSHBACK;
  int length = __host(READ, DESCRIPTOR(stream), &buffers[start], size);
  if (length < 0) return fail(stream, length);
  next[stream] = start, end[stream] = start + length;
  is_at_end[stream] = !length;
  return length ? buffers[start] : EOF;
}

static int refill_and_take(int stream) { return refill(stream) == EOF ? EOF : buffers[next[stream]++]; }

int getchar(void) { return next[STDIN] < end[STDIN] ? buffers[next[STDIN]++] : refill_and_take(STDIN); }
int fgetc(int stream) { return next[stream] < end[stream] ? buffers[next[stream]++] : refill_and_take(stream); }
int getc(int stream) { return fgetc(stream); }
int __peek(int stream) { return next[stream] < end[stream] ? buffers[next[stream]] : refill(stream); }

// Reads up to `size` bytes, but none after `delimiter` unless that is EOF, and returns their number.
int __take(char *target, unsigned size, int delimiter, int stream) {
  unsigned done = 0;
  for (int is_found = 0; done < size && !is_found && __peek(stream) != EOF;) {
    unsigned char *start = &buffers[next[stream]];
    unsigned length = end[stream] - next[stream];
    if (length > size - done) length = size - done;
    unsigned before = delimiter == EOF ? length : __mem_scan(start, delimiter, length);
    if ((is_found = before < length)) length = before + 1;
    __mem_copy(target + done, start, length);
    next[stream] += length, done += length;
  }
  return done;
}

int ungetc(int c, int stream) {
  if (finish_writing(stream) || c == EOF || !(modes[stream] & READABLE)) return EOF;
  if (next[stream] == end[stream]) next[stream] = end[stream] = START(stream) + PUSHBACK;
  if (next[stream] == START(stream)) return EOF;
  is_at_end[stream] = 0;
  return buffers[--next[stream]] = (unsigned char)c;
}

static int make_room(int stream) {
  if (finish_writing(stream)) return EOF;
  if (!(modes[stream] & WRITABLE)) return fail(stream, -EBADF);
  finish_reading(stream);
  next[stream] = end[stream] = 0;
  vacant[stream] = START(stream), limit[stream] = START(stream) + SIZE;
  return 0;
}

// A function that writes with `__put` or `__put_all` ends with `__end_output`.
int __put(int c, int stream) {
  if (stream == STDOUT) return (unsigned char)__printc(c);
  if (vacant[stream] == limit[stream] && make_room(stream)) return EOF;
  return buffers[vacant[stream]++] = (unsigned char)c;
}

// Returns how many of the bytes it wrote.
unsigned __put_all(const char *bytes, unsigned size, int stream) {
  unsigned done = 0;
  if (stream == STDOUT) {
    // A call of the host costs as much as printing this many bytes.
    if (size > 32) return __host(WRITE, STDOUT, bytes, size) < 0 ? 0 : size;
    for (; done < size; done++) __printc(bytes[done]);
  }
  while (done < size && (vacant[stream] < limit[stream] || !make_room(stream))) {
    unsigned length = limit[stream] - vacant[stream];
    if (length > size - done) length = size - done;
    __mem_copy(&buffers[vacant[stream]], bytes + done, length);
    vacant[stream] += length, done += length;
  }
  return done;
}

int __end_output(int stream) {
  if (!(modes[checked(stream)] & WRITABLE)) return fail(stream, -EBADF);
  return is_prompt[stream] ? __flush(stream) : 0;
}

int __end_print(int result) { return __end_output(STDOUT) ? EOF : result; }

int __set_prompt(int stream, int value) {
  // Nothing flushes at the exit unless a file is opened, so the standard error stays prompt.
  is_prompt[checked(stream)] = value || stream == STDERR;
  return 0;
}

int feof(int stream) { return is_at_end[checked(stream)]; }
int ferror(int stream) { return has_error[checked(stream)]; }
void clearerr(int stream) { is_at_end[checked(stream)] = has_error[stream] = 0; }

int ftell(int stream) {
  if (finish_writing(stream)) return EOF;
  int position = __host(SEEK, DESCRIPTOR(stream), 0, 1);
  return position < 0 ? outcome(position) : position - (end[stream] - next[stream]);
}

int fseek(int stream, int offset, int whence) {
  if (finish_writing(stream)) return EOF;
  if (whence == 1) offset -= end[stream] - next[stream];
  if (outcome(__host(SEEK, DESCRIPTOR(stream), offset, whence)) == EOF) return EOF;
  return next[stream] = end[stream] = is_at_end[stream] = 0;
}

void rewind(int stream) {
  fseek(stream, 0, 0);
  has_error[stream] = 0;
}

int fgetpos(int stream, int *position) { return (*position = ftell(stream)) == EOF ? EOF : 0; }
int fsetpos(int stream, const int *position) { return fseek(stream, *position, 0); }

int fclose(int stream) {
  int written = finish_writing(stream), closed = outcome(__host(CLOSE, DESCRIPTOR(stream), 0, 0));
  modes[stream] = next[stream] = end[stream] = is_prompt[stream] = 0;
  clearerr(stream);
  return written ? written : closed;
}

int __mode(int stream) { return modes[checked(stream)]; }

// Starts a stream whose descriptor the host has opened.
int __opened(int stream, int mode) {
  __flush_at_exit(flush_every_stream);
  modes[stream] = mode;
  clearerr(stream);
  return stream;
}
