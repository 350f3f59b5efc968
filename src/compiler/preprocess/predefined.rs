//! The macros that every file starts with.
//!
//! Few programs use any, so each is defined only when it is first named. `__GNUC__`, `__linux__` and `__i386__` are
//! missing on purpose: programs take them as leave to use `asm`, computed `goto` and all of POSIX.

use super::{Preprocessor, expand::Macro};
use crate::compiler::{Language, lex};
use std::rc::Rc;

/// What would follow `#define` for each. The date is fixed, so that one source always gives the same code.
#[rustfmt::skip]
const DEFINITIONS: &[&str] = &[
    "__STDC__ 1", "__STDC_VERSION__ 201112L", "__STDC_HOSTED__ 1", "__MCJIT__ 1", "__ILP32__ 1",
    "__STDC_NO_ATOMICS__ 1", "__STDC_NO_COMPLEX__ 1", "__STDC_NO_THREADS__ 1", "__STDC_UTF_16__ 1", "__STDC_UTF_32__ 1",
    "__DATE__ \"Jan  1 1970\"", "__TIME__ \"00:00:00\"", "__VERSION__ \"mcjit\"",
    "__extension__ ",
    // The caller lays the extra arguments out in whole words, and `__varargs` points to the first.
    "__builtin_va_list __typeof__(char *)",
    "__builtin_va_start(list, ...) ((void)((list) = (char *)__varargs))",
    "__builtin_va_arg(list, type) (*(__typeof__(type) *)(((list) += (sizeof(type) + 3) / 4 * 4) - (sizeof(type) + 3) / 4 * 4))",
    "__builtin_va_copy(target, source) ((void)((target) = (source)))",
    "__builtin_va_end(list) ((void)0)",
    "__ORDER_LITTLE_ENDIAN__ 1234", "__ORDER_BIG_ENDIAN__ 4321", "__ORDER_PDP_ENDIAN__ 3412",
    "__BYTE_ORDER__ 1234", "__FLOAT_WORD_ORDER__ 1234", "__CHAR_BIT__ 8",
    "__SIZEOF_SHORT__ 2", "__SIZEOF_INT__ 4", "__SIZEOF_LONG__ 4", "__SIZEOF_LONG_LONG__ 8", "__SIZEOF_POINTER__ 4",
    "__SIZEOF_FLOAT__ 4", "__SIZEOF_DOUBLE__ 8", "__SIZEOF_LONG_DOUBLE__ 8",
    "__SIZEOF_SIZE_T__ 4", "__SIZEOF_PTRDIFF_T__ 4", "__SIZEOF_WCHAR_T__ 4", "__SIZEOF_WINT_T__ 4",
    "__SCHAR_MAX__ 127", "__SHRT_MAX__ 32767", "__INT_MAX__ 2147483647", "__LONG_MAX__ 2147483647L",
    "__LONG_LONG_MAX__ 9223372036854775807LL", "__SIZE_MAX__ 4294967295U", "__PTRDIFF_MAX__ 2147483647",
    "__INT8_MAX__ 127", "__INT16_MAX__ 32767", "__INT32_MAX__ 2147483647", "__INT64_MAX__ 9223372036854775807LL",
    "__UINT8_MAX__ 255", "__UINT16_MAX__ 65535", "__UINT32_MAX__ 4294967295U", "__UINT64_MAX__ 18446744073709551615ULL",
    "__SIZE_TYPE__ unsigned", "__PTRDIFF_TYPE__ int", "__WCHAR_TYPE__ long", "__WINT_TYPE__ unsigned",
    "__INTPTR_TYPE__ int", "__UINTPTR_TYPE__ unsigned", "__INTMAX_TYPE__ long long", "__UINTMAX_TYPE__ unsigned long long",
    "__INT8_TYPE__ signed char", "__INT16_TYPE__ short", "__INT32_TYPE__ int", "__INT64_TYPE__ long long",
    "__UINT8_TYPE__ unsigned char", "__UINT16_TYPE__ unsigned short", "__UINT32_TYPE__ unsigned",
    "__UINT64_TYPE__ unsigned long long",
    "__FLT_EVAL_METHOD__ 0", "__FLT_MANT_DIG__ 24", "__FLT_MIN__ 1.17549435e-38F", "__FLT_MAX__ 3.40282347e+38F",
    "__FLT_EPSILON__ 1.19209290e-7F", "__DBL_MANT_DIG__ 53", "__DBL_MIN__ 2.2250738585072014e-308",
    "__DBL_MAX__ 1.7976931348623157e+308", "__DBL_EPSILON__ 2.2204460492503131e-16",
];

impl<'a> Preprocessor<'a, '_> {
    /// Defines `name`, if it is a predefined macro that has not been named before.
    pub(super) fn wake(&mut self, name: &'a str) {
        let defines = |text: &&&str| text.strip_prefix(name).is_some_and(|rest| rest.starts_with([' ', '(']));
        if name.starts_with("__")
            && let Some(definition) = DEFINITIONS.iter().find(defines)
            && self.woken.insert(name)
        {
            // The tokens of a macro's body take the place of its use, so their own file does not matter.
            let tokens = lex::tokens(definition, 0, Language::C);
            let parsed = Macro::parse(tokens[0], &tokens[1..tokens.len() - 1]).expect("the definition is well formed");
            self.macros.entry(name).or_insert(Rc::new(parsed));
        }
    }
}
