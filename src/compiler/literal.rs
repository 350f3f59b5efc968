//! The values of number, character and string tokens.

use super::{Language, Result, lex::Token};
use crate::{diagnostic::Diagnostic, text::excerpt};

#[derive(Clone, Copy, Debug)]
pub struct Integer {
    pub value: i128,
    pub is_unsigned: bool,
    pub is_long: bool,
    /// C gives the literal the type `long long`, which has 64 bits.
    pub is_wide: bool,
}

impl Integer {
    pub fn plain(value: i32) -> Self {
        Self { value: value.into(), is_unsigned: false, is_long: false, is_wide: false }
    }
}

/// Tells whether a number has a point or an exponent.
pub fn is_floating(token: Token<'_>) -> bool {
    let exponent = token.text.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(['e', 'E']);
    token.text.contains('.') || exponent.is_some_and(|rest| rest.starts_with(|c: char| "+-0123456789".contains(c)))
}

/// Reads a number. In micro-C, a `-` before it is part of the literal.
pub fn integer(token: Token<'_>, negated: bool, language: Language) -> Result<Integer> {
    let error = |message: String| Diagnostic::error(token.span, message);
    let text = token.text.to_ascii_lowercase();
    let (radix, body) = match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        [b'0', ..] if language.has_typed_literals() => (8, &text[..]),
        _ => (10, &text[..]),
    };
    let (digits, suffix) = body.split_at(body.find(|c: char| !c.is_digit(radix)).unwrap_or(body.len()));
    if is_floating(token) {
        return Err(error("floating point is not supported".to_owned()).label("the machine has only 32-bit integers"));
    }
    let suffixes: &[&str] =
        if language.has_typed_literals() { &["", "u", "l", "ul", "lu", "ll", "ull", "llu"] } else { &[""] };
    if digits.is_empty() || !suffixes.contains(&suffix) {
        return Err(error(format!("`{}` is not a number", excerpt(token.text))));
    }
    let too_large = || error(format!("{} does not fit in 32 bits", excerpt(token.text)));
    let value = i128::from(u64::from_str_radix(digits, radix).map_err(|_| too_large())?);
    let may_be_unsigned = radix != 10 || suffix.contains('u');
    let largest = if may_be_unsigned { u32::MAX.into() } else { i128::from(i32::MAX) + i128::from(negated) };
    if language.has_typed_literals() {
        let (is_long, is_wide) = (suffix.contains('l'), suffix.contains("ll") || value > largest);
        let signed_limit = if is_wide { i64::MAX.into() } else { i32::MAX.into() };
        return Ok(Integer { value, is_unsigned: suffix.contains('u') || value > signed_limit, is_long, is_wide });
    }
    if value > largest {
        return Err(too_large().label("integers go from -2147483648 to 2147483647"));
    }
    Ok(Integer::plain((if negated { -value } else { value }) as i32))
}

pub fn character(token: Token<'_>, language: Language) -> Result<Integer> {
    match bytes(token)?[..] {
        [byte] => Ok(Integer::plain((byte as i8).into())),
        // As in gcc, 'ab' is 256 * 'a' + 'b'.
        ref bytes @ [_, _, ..] if bytes.len() <= 4 && token.text.is_ascii() && language.has_typed_literals() => {
            Ok(Integer::plain(bytes.iter().fold(0, |word, &byte| word << 8 | i32::from(byte))))
        }
        _ => Err(Diagnostic::error(token.span, "a character constant must hold one ASCII character")),
    }
}

/// Returns the bytes between the quotes, with escapes resolved.
pub fn bytes(token: Token<'_>) -> Result<Vec<u8>> {
    let mut rest = &token.text.as_bytes()[1..token.text.len() - 1];
    let mut bytes = Vec::new();
    while let Some(&first) = rest.split_off_first() {
        if first != b'\\' {
            bytes.push(first);
            continue;
        }
        if let Some((character, after)) = universal_character(rest) {
            bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
            rest = after;
            continue;
        }
        let (radix, most) = if rest.first() == Some(&b'x') { (16, usize::MAX) } else { (8, 3) };
        let body = &rest[usize::from(radix == 16)..];
        let digits = body.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
        let (count, value) =
            digits.fold((0, 0_u32), |(count, value), digit| (count + 1, (value * radix + digit).min(256)));
        if count > 0 {
            bytes.push(
                u8::try_from(value)
                    .map_err(|_| Diagnostic::error(token.span, "this escape is larger than a character"))?,
            );
            rest = &body[count..];
            continue;
        }
        bytes.push(match rest.split_off_first() {
            Some(b'\n') => continue,
            Some(b'a') => 7,
            Some(b'b') => 8,
            Some(b'e') => 27,
            Some(b'f') => 12,
            Some(b'n') => b'\n',
            Some(b'r') => b'\r',
            Some(b't') => b'\t',
            Some(b'v') => 11,
            Some(&byte @ (b'\\' | b'\'' | b'"' | b'?')) => byte,
            _ => return Err(Diagnostic::error(token.span, "unknown escape sequence")),
        });
    }
    Ok(bytes)
}

/// Reads `u20AC` or `U0001F600`, and returns what follows too.
fn universal_character(text: &[u8]) -> Option<(char, &[u8])> {
    let (digits, rest) = match text.split_first()? {
        (b'u', rest) => rest.split_at_checked(4)?,
        (b'U', rest) => rest.split_at_checked(8)?,
        _ => return None,
    };
    let value = digits.iter().try_fold(0, |value, &byte| Some(value * 16 + char::from(byte).to_digit(16)?))?;
    Some((char::from_u32(value)?, rest))
}
