/* Rust's standard library takes its random numbers from bcryptprimitives.dll, which Wine 8 lacks:
   there every Rust program exits with status 53 before `main`. scripts/cross builds this stand-in. */

#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
  return count <= MAXDWORD && RtlGenRandom(bytes, (ULONG)count);
}
