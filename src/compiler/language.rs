//! The two source languages, and a name for each way in which they differ.

use std::{fmt, str::FromStr};

/// A source language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The book's micro-C, with the extensions that its courses set as exercises.
    Micro,
    /// C, as a compiler for a 32-bit processor takes it.
    C,
}

const BOOK_KEYWORDS: &[&str] = &["char", "else", "if", "int", "return", "void", "while"];
const BOOK_ONLY_KEYWORDS: &[&str] = &["false", "null", "print", "println", "true"];
const COURSE_KEYWORDS: &[&str] = &["break", "case", "continue", "default", "do", "for", "switch"];
/// Micro-C leaves these free as names.
const C_KEYWORDS: &[&str] = &[
    "_Alignas",
    "_Alignof",
    "_Atomic",
    "_Bool",
    "_Complex",
    "_Generic",
    "_Noreturn",
    "_Static_assert",
    "_Thread_local",
    "__alignof",
    "__alignof__",
    "__attribute__",
    "__auto_type",
    "__complex__",
    "__int128",
    "__int128_t",
    "__thread",
    "__typeof",
    "__typeof__",
    "__uint128_t",
    "auto",
    "const",
    "double",
    "enum",
    "extern",
    "float",
    "goto",
    "inline",
    "long",
    "register",
    "restrict",
    "short",
    "signed",
    "sizeof",
    "static",
    "struct",
    "typedef",
    "typeof",
    "union",
    "unsigned",
    "volatile",
];

impl Language {
    pub(super) fn is_keyword(self, word: &str) -> bool {
        BOOK_KEYWORDS.contains(&word)
            || COURSE_KEYWORDS.contains(&word)
            || match self {
                Self::Micro => BOOK_ONLY_KEYWORDS.contains(&word) || word == "bool",
                Self::C => C_KEYWORDS.contains(&word),
            }
    }

    /// Tells whether `word` would be a keyword if the language were C.
    pub(super) fn leaves_to_c(self, word: &str) -> bool {
        self == Self::Micro && C_KEYWORDS.contains(&word)
    }

    /// `/* /* */ */` is one comment, and a backslash does not join lines.
    pub(super) fn has_book_comments(self) -> bool {
        self == Self::Micro
    }

    /// A leading 0 means octal, suffixes exist, and a literal's type depends on its size.
    pub(super) fn has_typed_literals(self) -> bool {
        self == Self::C
    }

    /// Strings, members, casts, labels, function declarators in any position and implicit `int`.
    pub(super) fn has_c_syntax(self) -> bool {
        self == Self::C
    }

    /// A wrong type is an error, not a warning, and types decide sizes and conversions.
    pub(super) fn is_typed(self) -> bool {
        self == Self::C
    }

    /// Functions and globals are visible before their declarations, and functions have names of
    /// their own that no variable hides.
    pub(super) fn sees_ahead(self) -> bool {
        self == Self::Micro
    }

    /// `1 && 5` is 1, not 5.
    pub(super) fn has_boolean_logic(self) -> bool {
        self == Self::C
    }

    /// One `case` runs on into the next.
    pub(super) fn falls_through(self) -> bool {
        self == Self::C
    }

    /// Globals start as zero, word 0 holds no object, and `main`'s result is the exit status.
    pub(crate) fn is_hosted(self) -> bool {
        self == Self::C
    }

    /// Without `-O`, the code follows the book's schemes to the byte.
    pub(super) fn follows_book_schemes(self) -> bool {
        self == Self::Micro
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Micro => "micro",
            Self::C => "c",
        })
    }
}

impl FromStr for Language {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = [Self::Micro, Self::C].into_iter().find(|language| language.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| "the languages are micro and c".to_owned())
    }
}
