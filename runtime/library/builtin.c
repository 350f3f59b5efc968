// The functions of gcc that count and swap bits.

int __builtin_popcount(unsigned value) { return __op_popcount(value); }
int __builtin_clz(unsigned value) { return __op_clz(value); }
int __builtin_ctz(unsigned value) { return __op_ctz(value); }
int __builtin_parity(unsigned value) { return __op_popcount(value) & 1; }
int __builtin_ffs(unsigned value) { return value ? __op_ctz(value) + 1 : 0; }

int __builtin_popcountl(unsigned value) { return __op_popcount(value); }
int __builtin_clzl(unsigned value) { return __op_clz(value); }
int __builtin_ctzl(unsigned value) { return __op_ctz(value); }
int __builtin_parityl(unsigned value) { return __op_popcount(value) & 1; }
int __builtin_ffsl(unsigned value) { return value ? __op_ctz(value) + 1 : 0; }

int __builtin_popcountll(unsigned long long value) { return __op_popcount(value); }
int __builtin_clzll(unsigned long long value) { return __op_clz(value); }
int __builtin_ctzll(unsigned long long value) { return __op_ctz(value); }
int __builtin_parityll(unsigned long long value) { return __op_popcount(value) & 1; }
int __builtin_ffsll(unsigned long long value) { return value ? __op_ctz(value) + 1 : 0; }

unsigned short __builtin_bswap16(unsigned short value) { return value << 8 | value >> 8; }
unsigned __builtin_bswap32(unsigned value) { return __op_bswap(value); }
unsigned long long __builtin_bswap64(unsigned long long value) { return __op_bswap(value); }
