#pragma once
// The compiler's `unwind.rs` says what the words hold.
typedef int jmp_buf[16];
typedef jmp_buf sigjmp_buf;
int __setjmp(int *);
_Noreturn void longjmp(jmp_buf, int);
#define setjmp(buffer) __setjmp(buffer)
#define _setjmp(buffer) __setjmp(buffer)
#define sigsetjmp(buffer, saves_mask) __setjmp(buffer)
#define _longjmp longjmp
#define siglongjmp longjmp
