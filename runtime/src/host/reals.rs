//! The calls that only compute: the exact digits of a `double` in both directions, and `fma`.
//!
//! Rust's formatting and parsing of decimal numbers are correctly rounded, so this file adds only C's layout and the
//! hexadecimal form. Any code can make these calls, so a buffer that makes no sense is `EINVAL`.

use super::HostCall;
use super::errno::Errno;
use crate::operator::NAN_F64;

/// After this many digits behind the point, those of every `double` are zeros.
const MOST_PRECISION: usize = 1100;
const FRACTION_BITS: u32 = 52;

/// Makes a [pure](HostCall::is_pure) call, and returns its result.
pub fn perform(call: HostCall, a: i32, buffer: &mut [u8]) -> i32 {
    let result = match call {
        HostCall::PrintReal => print(a, buffer),
        HostCall::ParseReal => parse(a & 1 != 0, a & 2 != 0, buffer),
        HostCall::MultiplyAdd => multiply_add(a != 0, buffer),
        _ => unreachable!("{call:?} is not pure"),
    };
    result.unwrap_or(-Errno::INVALID.0)
}

fn load(buffer: &[u8], index: usize) -> Option<f64> {
    Some(f64::from_le_bytes(*buffer.get(8 * index..)?.first_chunk()?))
}

fn store(value: f64, buffer: &mut [u8]) -> Option<()> {
    *buffer.first_chunk_mut()? = if value.is_nan() { NAN_F64 } else { value.to_bits() }.to_le_bytes();
    Some(())
}

fn multiply_add(is_float: bool, buffer: &mut [u8]) -> Option<i32> {
    let (x, y, z) = (load(buffer, 0)?, load(buffer, 1)?, load(buffer, 2)?);
    store(if is_float { libm::fmaf(x as f32, y as f32, z as f32).into() } else { libm::fma(x, y, z) }, buffer)?;
    Some(0)
}

fn print(format: i32, buffer: &mut [u8]) -> Option<i32> {
    let (letter, keeps_point) = (format as u8 & 127, format & 128 != 0);
    let precision = usize::try_from(format >> 8).ok().map(|precision| precision.min(MOST_PRECISION));
    let value = load(buffer, 0)?.abs();
    let mut text = match letter.to_ascii_lowercase() {
        _ if value.is_nan() => "nan".to_owned(),
        _ if value.is_infinite() => "inf".to_owned(),
        b'f' => with_point(format!("{value:.*}", precision.unwrap_or(6)), keeps_point),
        b'e' => {
            let (digits, exponent) = scientific(value, precision.unwrap_or(6));
            format!("{}e{exponent:+03}", with_point(digits, keeps_point))
        }
        b'g' => general(value, precision.unwrap_or(6).max(1), keeps_point),
        b'a' => hexadecimal(value, precision, keeps_point),
        _ => return None,
    };
    if letter.is_ascii_uppercase() {
        text.make_ascii_uppercase();
    }
    buffer.get_mut(..text.len())?.copy_from_slice(text.as_bytes());
    Some(text.len() as i32)
}

fn with_point(mut digits: String, keeps_point: bool) -> String {
    if keeps_point && !digits.contains('.') {
        digits.push('.');
    }
    digits
}

/// Returns the digits, with one before the point, and their exponent of 10.
fn scientific(value: f64, precision: usize) -> (String, i32) {
    let mut text = format!("{value:.precision$e}");
    let end = text.find('e').expect("a finite number has an exponent");
    let exponent = text[end + 1..].parse().expect("an exponent is an integer");
    text.truncate(end);
    (text, exponent)
}

/// Does `%g`, which shows so many significant digits in the form of `%f` or of `%e`.
fn general(value: f64, significant: usize, keeps_zeros: bool) -> String {
    let tidy = |digits: String| match keeps_zeros || !digits.contains('.') {
        true => with_point(digits, keeps_zeros),
        false => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
    };
    let (digits, exponent) = scientific(value, significant - 1);
    match usize::try_from(significant as i32 - 1 - exponent) {
        Ok(precision) if exponent >= -4 => tidy(format!("{value:.precision$}")),
        _ => format!("{}e{exponent:+03}", tidy(digits)),
    }
}

/// Drops the lowest `bits` of `value`, and rounds a tie to even.
fn round_off(value: u128, bits: u32) -> u128 {
    if bits == 0 { value } else { (value + (1 << (bits - 1)) - 1 + (value >> bits & 1)) >> bits }
}

/// Does `%a`. As in glibc, a subnormal number starts with 0, and one that is rounded up may start with 2.
fn hexadecimal(value: f64, precision: Option<usize>, keeps_point: bool) -> String {
    const DIGITS: usize = FRACTION_BITS as usize / 4;
    let biased = (value.to_bits() >> FRACTION_BITS) as i32;
    let significand = value.to_bits() & ((1 << FRACTION_BITS) - 1) | u64::from(biased != 0) << FRACTION_BITS;
    let exponent = if value == 0.0 { 0 } else { biased.max(1) - 1023 };
    let precision = precision.unwrap_or(DIGITS.saturating_sub(significand.trailing_zeros() as usize / 4));
    let kept = precision.min(DIGITS);
    let digits = format!("{:01$x}", round_off(significand.into(), 4 * (DIGITS - kept) as u32), kept + 1);
    let point = if keeps_point || precision > 0 { "." } else { "" };
    format!("0x{}{point}{:0<precision$}p{exponent:+}", &digits[..1], &digits[1..])
}

fn parse(is_hexadecimal: bool, is_float: bool, buffer: &mut [u8]) -> Option<i32> {
    let (exponent, digits) = buffer.split_first_chunk()?;
    let (exponent, digits) = (i32::from_le_bytes(*exponent), str::from_utf8(digits).ok()?);
    let (value, is_exact) = if is_hexadecimal {
        from_hexadecimal(digits, exponent, is_float)?
    } else {
        let text = format!("{digits}e{exponent}");
        (if is_float { text.parse::<f32>().ok()?.into() } else { text.parse().ok()? }, false)
    };
    let is_tiny = value < if is_float { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE };
    store(value, buffer)?;
    Some(if value.is_infinite() || is_tiny && !is_exact { -Errno::RANGE.0 } else { 0 })
}

/// Returns the number nearest to `digits` times 2 to the `exponent`, and whether they are equal.
fn from_hexadecimal(digits: &str, exponent: i32, is_float: bool) -> Option<(f64, bool)> {
    let (mut significand, mut exponent) = (0_u128, i64::from(exponent));
    for digit in digits.chars() {
        let digit = u128::from(digit.to_digit(16)?);
        if significand < 1 << 100 {
            significand = 16 * significand + digit;
        } else {
            // Of a digit so far down, it only matters whether it is 0.
            significand |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    let (precision, least_exponent) = if is_float { (24, -149) } else { (53, -1074) };
    let length = i64::from(u128::BITS - significand.leading_zeros());
    let dropped = (length - precision).max(least_exponent - exponent).clamp(0, 120) as u32;
    let rounded = round_off(significand, dropped);
    let value = libm::scalbn(rounded as f64, (exponent + i64::from(dropped)).clamp(-9999, 9999) as i32);
    Some((if is_float { (value as f32).into() } else { value }, rounded << dropped == significand))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(letter: char, precision: i32, value: f64, expected: &str) {
        let mut buffer = [0; 64];
        store(value, &mut buffer);
        let length = perform(HostCall::PrintReal, 256 * precision + letter as i32, &mut buffer);
        assert_eq!(str::from_utf8(&buffer[..length as usize]), Ok(expected));
    }

    #[test]
    fn a_tie_rounds_to_even() {
        check('f', 0, 2.5, "2");
        check('f', 2, 0.375, "0.38");
        check('e', 0, 25.0, "2e+01");
        check('G', 1, 0.000095, "0.0001");
        check('a', 0, 1.5, "0x2p+0");
        check('a', 1, 1.03125, "0x1.0p+0");
    }

    #[test]
    fn a_buffer_that_makes_no_sense_is_refused_and_left_alone() {
        for call in HostCall::ALL.into_iter().filter(|call| call.is_pure()) {
            for a in [0, 1, -1, i32::MAX, 256 * 50 + 'f' as i32] {
                for length in [0, 3, 7, 20] {
                    let mut buffer = vec![b'x'; length];
                    assert_eq!(perform(call, a, &mut buffer), -Errno::INVALID.0, "{call:?} {a} {length}");
                    assert_eq!(buffer, vec![b'x'; length]);
                }
            }
        }
    }
}
