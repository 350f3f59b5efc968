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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FloatType {
    Float,
    Double,
    /// It is a type of its own, but has the values of a `double`.
    LongDouble,
}

impl Integer {
    pub fn plain(value: i32) -> Self {
        Self { value: value.into(), is_unsigned: false, is_long: false, is_wide: false }
    }
}

/// Tells whether a number has a point or an exponent.
pub fn is_floating(token: Token<'_>) -> bool {
    if token.text.starts_with("0x") || token.text.starts_with("0X") {
        return token.text.contains(['.', 'p', 'P']);
    }
    let exponent = token.text.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(['e', 'E']);
    token.text.contains('.') || exponent.is_some_and(|rest| rest.starts_with(|c: char| "+-0123456789".contains(c)))
}

/// Reads a floating constant. One of type `float` is rounded only once, to that type.
pub fn floating(token: Token<'_>) -> Result<(FloatType, f64)> {
    let text = token.text.to_ascii_lowercase();
    let (ty, digits) = match text.split_at(text.len() - 1) {
        (digits, "f") => (FloatType::Float, digits),
        (digits, "l") => (FloatType::LongDouble, digits),
        _ => (FloatType::Double, &text[..]),
    };
    let value = match digits.strip_prefix("0x") {
        Some(digits) => hexadecimal(digits, ty),
        None if ty == FloatType::Float => digits.parse::<f32>().ok().map(f64::from),
        None => digits.parse().ok(),
    };
    let not_a_number = || {
        let is_imaginary = text.trim_end_matches(['f', 'l']).ends_with(['i', 'j']);
        let problem = if is_imaginary { "is `_Complex`, which is not supported" } else { "is not a number" };
        Diagnostic::error(token.span, format!("`{}` {problem}", excerpt(token.text)))
    };
    Ok((ty, value.ok_or_else(not_a_number)?))
}

/// Reads the likes of `1.8p3`, and rounds to the nearest value of `ty`, or in a tie to the even one.
fn hexadecimal(text: &str, ty: FloatType) -> Option<f64> {
    let (digits, exponent) = text.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut mantissa = (whole.len() + fraction.len() > 0).then_some(0_u128)?;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(digit.to_digit(16)?);
        if mantissa >> 100 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits this far down only break a tie.
            mantissa |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    let (precision, least_exponent) = if ty == FloatType::Float { (24, -149) } else { (53, -1074) };
    let dropped = (i64::from(128 - mantissa.leading_zeros()) - precision).max(least_exponent - exponent).clamp(0, 120);
    if dropped > 0 {
        mantissa = (mantissa + (1 << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped;
    }
    // The scaling is exact. It takes two steps, since the factor alone may be out of range.
    let exponent = (exponent + dropped).clamp(-2000, 2000);
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    let value = mantissa as f64 * power(exponent / 2) * power(exponent - exponent / 2);
    Some(if ty == FloatType::Float { (value as f32).into() } else { value })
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
        return Err(error("floating point is not supported".to_owned()).label("micro-C has only 32-bit integers"));
    }
    let suffixes: &[&str] =
        if language.has_typed_literals() { &["", "u", "l", "ul", "lu", "ll", "ull", "llu"] } else { &[""] };
    if digits.is_empty() || !suffixes.contains(&suffix) {
        return Err(error(format!("`{}` is not a number", excerpt(token.text))));
    }
    let bits = if language.has_typed_literals() { 64 } else { 32 };
    let too_large = || error(format!("{} does not fit in {bits} bits", excerpt(token.text)));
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
    Ok(units(token, 8)?.into_iter().map(|unit| unit as u8).collect())
}

/// Returns the text between the quotes in UTF-8, UTF-16 or UTF-32, as `bits` says, with escapes resolved.
pub fn units(token: Token<'_>, bits: u32) -> Result<Vec<u32>> {
    let mut rest = &token.text[1..token.text.len() - 1];
    let mut units = Vec::new();
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        if let Some((character, after)) = if first == '\\' { universal_character(rest) } else { Some((first, rest)) } {
            match bits {
                8 => units.extend(character.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
                16 => units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit))),
                _ => units.push(character.into()),
            }
            rest = after;
            continue;
        }
        let (radix, most) = if rest.starts_with('x') { (16, usize::MAX) } else { (8, 3) };
        let body = &rest[usize::from(radix == 16)..];
        let count = body.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
        if count > 0 {
            let value = u32::from_str_radix(&body[..count], radix).ok().filter(|&value| u64::from(value) >> bits == 0);
            units.push(value.ok_or_else(|| Diagnostic::error(token.span, "this escape is larger than a character"))?);
            rest = &body[count..];
            continue;
        }
        units.extend(match rest.bytes().next() {
            Some(b'\n') => None,
            Some(b'a') => Some(7),
            Some(b'b') => Some(8),
            Some(b'e') => Some(27),
            Some(b'f') => Some(12),
            Some(b'n') => Some(10),
            Some(b'r') => Some(13),
            Some(b't') => Some(9),
            Some(b'v') => Some(11),
            Some(byte @ (b'\\' | b'\'' | b'"' | b'?')) => Some(u32::from(byte)),
            // gcc takes these without a warning, and many write `\%` for a format.
            Some(byte @ (b'%' | b'(' | b'[' | b'{')) => Some(u32::from(byte)),
            _ => return Err(Diagnostic::error(token.span, "unknown escape sequence")),
        });
        rest = &rest[1..];
    }
    Ok(units)
}

/// Reads `u20AC` or `U0001F600`, and returns what follows too.
fn universal_character(text: &str) -> Option<(char, &str)> {
    let (digits, rest) = match text.split_at_checked(1)? {
        ("u", rest) => rest.split_at_checked(4)?,
        ("U", rest) => rest.split_at_checked(8)?,
        _ => return None,
    };
    let value = digits.chars().try_fold(0, |value, digit| Some(value * 16 + digit.to_digit(16)?))?;
    Some((char::from_u32(value)?, rest))
}
