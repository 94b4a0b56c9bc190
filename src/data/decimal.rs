//! Exact decimals, and the ways in which numbers are written.

use std::cmp::Ordering;

/// An exact decimal, such as a price. It has no zeros at the end of its fraction, so equal numbers are equal.
///
/// ```
/// let price = soq::Decimal::new(31750, 3);
/// assert_eq!((price.units(), price.places(), price.to_string()), (3175, 2, "31.75".to_owned()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decimal {
    units: i64,
    places: u32,
}

impl Decimal {
    /// With more places, 1 would not fit in 64 bits.
    pub(crate) const MOST_PLACES: u32 = 18;

    /// `units` divided by ten to the power of `places`.
    pub fn new(mut units: i64, mut places: u32) -> Decimal {
        if units == 0 {
            places = 0;
        }
        while places > 0 && units % 10 == 0 {
            (units, places) = (units / 10, places - 1);
        }
        Decimal { units, places }
    }

    /// Its digits, without the point.
    pub fn units(self) -> i64 {
        self.units
    }

    /// How many of those follow the point.
    pub fn places(self) -> u32 {
        self.places
    }

    /// Its digits if it is written with this many places. Nothing if it needs more, or they do not fit in 64 bits.
    pub(crate) fn units_at(self, places: u32) -> Option<i64> {
        self.units.checked_mul(10_i64.checked_pow(places.checked_sub(self.places)?)?)
    }

    /// Reads `12`, `-0.5`, `.5` or `1.2E+03`, with `point` for the point. Nothing for other text, or too many digits.
    #[doc(hidden)]
    pub fn parse(text: &str, point: char) -> Option<Decimal> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i16>().ok()?),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once(point).unwrap_or((unsigned, ""));
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        if whole.len() + fraction.len() == 0 || !is_digits(whole) || !is_digits(fraction) {
            return None;
        }
        let fraction = fraction.trim_end_matches('0');
        let sign = if mantissa.starts_with('-') { "-" } else { "" };
        let units: i64 = format!("{sign}0{whole}{fraction}").parse().ok()?;
        let places = i64::try_from(fraction.len()).ok()? - i64::from(exponent);
        let decimal = match u32::try_from(places) {
            Ok(places) => Decimal::new(units, places),
            Err(_) => Decimal::new(Decimal::new(units, 0).units_at(u32::try_from(-places).ok()?)?, 0),
        };
        (decimal.places <= Decimal::MOST_PLACES).then_some(decimal)
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Decimal) -> Ordering {
        // Scaling by more than this would leave 128 bits, and already takes any digit beyond 64.
        let scaled = |own: &Decimal, other: &Decimal| {
            i128::from(own.units) * 10_i128.pow(other.places.saturating_sub(own.places).min(Decimal::MOST_PLACES + 1))
        };
        scaled(self, other).cmp(&scaled(other, self))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Decimal) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// With no exponent, and no point if it is whole.
impl std::fmt::Display for Decimal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (digits, places) = (self.units.unsigned_abs().to_string(), self.places as usize);
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        write!(f, "{}{whole}{}{fraction}", if self.units < 0 { "-" } else { "" }, if places > 0 { "." } else { "" })
    }
}

/// Whether the text reads as thousands with `mark` between their groups, as `1,200` does.
pub fn has_thousands(text: &str, mark: char) -> bool {
    let Some((first, others)) = text.strip_prefix(['-', '+']).unwrap_or(text).split_once(mark) else { return false };
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && others.split(mark).all(|group| group.len() == 3 && is_digits(group))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_exactly_and_printed_plainly() {
        let read = |text| Decimal::parse(text, '.').map(|decimal| decimal.to_string());
        for (text, plain) in [("0.10", "0.1"), ("-.5", "-0.5"), ("1.2E+03", "1200"), ("25e-4", "0.0025"), ("+7.", "7")]
        {
            assert_eq!(read(text).as_deref(), Some(plain));
        }
        assert_eq!(read("-9223372036854775808").as_deref(), Some("-9223372036854775808"));
        for text in ["", ".", "-", "1,5", "1.2.3", "e5", "1e", "1e19", "1e-19", "9223372036854775808", "--1", "1 2"] {
            assert_eq!(read(text), None, "{text}");
        }
    }

    #[test]
    fn decimals_are_ordered_by_their_values() {
        let ascending = [(-11, 1), (-1, 0), (0, 0), (i64::MAX, 40), (5, 1), (1, 0), (105, 2), (i64::MAX, 0)];
        assert!(ascending.map(|(units, places)| Decimal::new(units, places)).is_sorted_by(|a, b| a < b));
    }
}
