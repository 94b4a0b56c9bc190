//! gringo's operators on integers. They are exact in 64 bits, where gringo's wrap around at 32.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Range,
    Xor,
    Or,
    And,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

/// Why an operation has no result.
pub enum Failure {
    DivisionByZero,
    Overflow,
}

impl Operator {
    /// The one that `text` starts with, and its length.
    #[inline]
    pub fn at(text: &str) -> Option<(Operator, usize)> {
        Some(match text.as_bytes() {
            [b'.', b'.', ..] => (Operator::Range, 2),
            [b'*', b'*', ..] => (Operator::Power, 2),
            [b'^', ..] => (Operator::Xor, 1),
            [b'?', ..] => (Operator::Or, 1),
            [b'&', ..] => (Operator::And, 1),
            [b'+', ..] => (Operator::Add, 1),
            [b'-', ..] => (Operator::Subtract, 1),
            [b'*', ..] => (Operator::Multiply, 1),
            [b'/', ..] => (Operator::Divide, 1),
            [b'\\', ..] => (Operator::Remainder, 1),
            _ => return None,
        })
    }

    /// The higher, the tighter it binds.
    pub fn strength(self) -> u8 {
        match self {
            Operator::Range => 0,
            Operator::Xor => 1,
            Operator::Or => 2,
            Operator::And => 3,
            Operator::Add | Operator::Subtract => 4,
            Operator::Multiply | Operator::Divide | Operator::Remainder => 5,
            Operator::Power => 6,
        }
    }

    /// The least strength of an operator within its right operand. Only `**` groups to the right.
    pub fn strength_to_the_right(self) -> u8 {
        self.strength() + u8::from(self != Operator::Power)
    }

    /// The least and the greatest of its results, with all between.
    pub fn apply(self, left: i64, right: i64) -> Result<(i64, i64), Failure> {
        let result = match self {
            Operator::Range => return Ok((left, right)),
            Operator::Divide | Operator::Remainder if right == 0 => return Err(Failure::DivisionByZero),
            Operator::Power if right < 0 && left == 0 => return Err(Failure::DivisionByZero),
            Operator::Power if right < 0 => Some(0),
            Operator::Power => u32::try_from(right).ok().and_then(|exponent| left.checked_pow(exponent)),
            Operator::Xor => Some(left ^ right),
            Operator::Or => Some(left | right),
            Operator::And => Some(left & right),
            Operator::Add => left.checked_add(right),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => left.checked_mul(right),
            Operator::Divide => left.checked_div(right),
            Operator::Remainder => left.checked_rem(right),
        };
        result.map(|result| (result, result)).ok_or(Failure::Overflow)
    }
}
