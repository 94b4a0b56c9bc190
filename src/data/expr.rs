//! Terms over known values, as joins evaluate them.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Domain, KnownFunction, Tuple, Universe, Value};

/// The place of a variable in a frame of values.
pub type Slot = usize;

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Miss {
    Undefined,
    NotInteger,
    Overflow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Rounds down.
    Divide,
    /// Takes the sign of the divisor.
    Modulo,
    /// Rounds toward zero.
    Quotient,
    /// Takes the sign of the dividend.
    Remainder,
    Power,
    /// Of the right side, to the base on the left, rounded down.
    Logarithm,
    Min,
    Max,
}

impl Operator {
    #[inline]
    pub fn apply(self, left: i64, right: i64) -> Result<i64, Miss> {
        let rounds = || left.wrapping_rem(right) != 0 && (left < 0) != (right < 0);
        let exact = match self {
            Operator::Add => left.checked_add(right),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => left.checked_mul(right),
            Operator::Min => Some(left.min(right)),
            Operator::Max => Some(left.max(right)),
            Operator::Power if right < 0 => return Err(Miss::Undefined),
            // Past 64 only the parity of an exponent can matter.
            Operator::Power => left.checked_pow(right.min(64 + right % 2) as u32),
            Operator::Logarithm => return right.checked_ilog(left).map(i64::from).ok_or(Miss::Undefined),
            _ if right == 0 => return Err(Miss::Undefined),
            Operator::Divide => left.checked_div(right).map(|quotient| quotient - i64::from(rounds())),
            Operator::Modulo => Some(left.wrapping_rem(right) + if rounds() { right } else { 0 }),
            Operator::Quotient => left.checked_div(right),
            Operator::Remainder => Some(left.wrapping_rem(right)),
        };
        exact.ok_or(Miss::Overflow)
    }
}

/// `>` and `>=` are these with their sides swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
}

impl Comparison {
    #[inline]
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::Unequal => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::AtMost => order.is_le(),
        }
    }

    #[inline]
    pub fn holds(self, left: Value, right: Value, universe: &Universe) -> bool {
        let ids_suffice =
            matches!(self, Comparison::Equal | Comparison::Unequal) || left.max(right).as_small().is_some();
        self.accepts(if ids_suffice { left.cmp(&right) } else { universe.compare(left, right) })
    }

    /// The opposite comparison on defined terms, which takes the sides swapped.
    pub fn opposite(self) -> Comparison {
        match self {
            Comparison::Equal => Comparison::Unequal,
            Comparison::Unequal => Comparison::Equal,
            Comparison::Less => Comparison::AtMost,
            Comparison::AtMost => Comparison::Less,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Expr {
    Slot(Slot),
    Const(Value),
    Binary(Operator, Box<[Expr; 2]>),
    Abs(Box<Expr>),
    Apply(Arc<KnownFunction>, Vec<Expr>),
    /// The position of an element in a type.
    Rank(Arc<Domain>, Box<Expr>),
    /// A name and its arguments.
    Compound(Value, Vec<Expr>),
}

/// Functions and types are equal only if they are the same one.
impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        let same_head = match (self, other) {
            (Expr::Slot(a), Expr::Slot(b)) => a == b,
            (Expr::Const(a), Expr::Const(b)) | (Expr::Compound(a, _), Expr::Compound(b, _)) => a == b,
            (Expr::Binary(a, _), Expr::Binary(b, _)) => a == b,
            (Expr::Abs(_), Expr::Abs(_)) => true,
            (Expr::Apply(a, _), Expr::Apply(b, _)) => Arc::ptr_eq(a, b),
            (Expr::Rank(a, _), Expr::Rank(b, _)) => Arc::ptr_eq(a, b),
            _ => false,
        };
        same_head && self.children() == other.children()
    }
}

impl Expr {
    pub fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
        Expr::Binary(operator, Box::new([left, right]))
    }

    #[inline]
    pub fn value(&self, frame: &[Value], universe: &Universe) -> Result<Value, Miss> {
        match self {
            Expr::Slot(slot) => Ok(frame[*slot]),
            Expr::Const(value) => Ok(*value),
            _ => self.compute(frame, universe),
        }
    }

    fn compute(&self, frame: &[Value], universe: &Universe) -> Result<Value, Miss> {
        let mut row = Tuple::new();
        match self {
            Expr::Apply(function, args) => {
                Expr::extend(&mut row, args, frame, universe)?;
                function.apply(&row, universe).ok_or(Miss::Undefined)
            }
            Expr::Compound(name, args) => {
                row.push(*name);
                Expr::extend(&mut row, args, frame, universe)?;
                Ok(universe.compound(&row))
            }
            _ => Ok(universe.integer(self.integer(frame, universe)?)),
        }
    }

    /// Appends the values of `exprs` to `row`.
    #[inline]
    pub fn extend(row: &mut Tuple, exprs: &[Expr], frame: &[Value], universe: &Universe) -> Result<(), Miss> {
        for expr in exprs {
            row.push(expr.value(frame, universe)?);
        }
        Ok(())
    }

    #[inline]
    pub fn integer(&self, frame: &[Value], universe: &Universe) -> Result<i64, Miss> {
        match self {
            Expr::Slot(slot) => universe.as_integer(frame[*slot]).ok_or(Miss::NotInteger),
            _ => self.compute_integer(frame, universe),
        }
    }

    fn compute_integer(&self, frame: &[Value], universe: &Universe) -> Result<i64, Miss> {
        match self {
            Expr::Binary(operator, sides) => {
                operator.apply(sides[0].integer(frame, universe)?, sides[1].integer(frame, universe)?)
            }
            Expr::Abs(inner) => inner.integer(frame, universe)?.checked_abs().ok_or(Miss::Overflow),
            Expr::Rank(domain, inner) => domain
                .position(inner.value(frame, universe)?, universe)
                .map(|position| position as i64)
                .ok_or(Miss::Undefined),
            _ => universe.as_integer(self.value(frame, universe)?).ok_or(Miss::NotInteger),
        }
    }

    pub fn children(&self) -> &[Expr] {
        match self {
            Expr::Slot(_) | Expr::Const(_) => &[],
            Expr::Binary(_, sides) => sides.as_slice(),
            Expr::Abs(inner) | Expr::Rank(_, inner) => std::slice::from_ref(inner),
            Expr::Apply(_, args) | Expr::Compound(_, args) => args,
        }
    }

    /// Whether it or any part of it passes `test`.
    pub fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    /// A part that passes `test` and has no other within it that does.
    pub fn innermost(&self, test: &impl Fn(&Expr) -> bool) -> Option<&Expr> {
        self.children().iter().find_map(|child| child.innermost(test)).or_else(|| test(self).then_some(self))
    }

    /// A copy that has `new` wherever it has `old`.
    pub fn replacing(&self, old: &Expr, new: &Expr) -> Expr {
        self.substituted(&|part| (part == old).then(|| new.clone()))
    }

    /// A copy in which the outermost parts for which `image` gives a term are those terms.
    pub fn substituted(&self, image: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
        if let Some(image) = image(self) {
            return image;
        }
        let within = |part: &Expr| part.substituted(image);
        match self {
            Expr::Slot(_) | Expr::Const(_) => self.clone(),
            Expr::Binary(operator, sides) => Expr::binary(*operator, within(&sides[0]), within(&sides[1])),
            Expr::Abs(inner) => Expr::Abs(Box::new(within(inner))),
            Expr::Apply(function, args) => Expr::Apply(function.clone(), args.iter().map(within).collect()),
            Expr::Rank(domain, inner) => Expr::Rank(domain.clone(), Box::new(within(inner))),
            Expr::Compound(name, args) => Expr::Compound(*name, args.iter().map(within).collect()),
        }
    }

    /// Whether it applies a function whose table has an `else`.
    pub fn is_sparse_application(&self) -> bool {
        matches!(self, Expr::Apply(function, _) if function.otherwise.is_some())
    }

    pub fn is_constant(&self) -> bool {
        !self.any(&|part| matches!(part, Expr::Slot(_)))
    }

    /// Its value, if it is an integer so small that any two such can be multiplied.
    pub fn as_small_constant(&self) -> Option<i64> {
        if let Expr::Const(value) = self { value.as_small() } else { None }
    }

    pub fn collect_slots(&self, slots: &mut Vec<Slot>) {
        match self {
            Expr::Slot(slot) if !slots.contains(slot) => slots.push(*slot),
            _ => self.children().iter().for_each(|child| child.collect_slots(slots)),
        }
    }

    pub fn has_arithmetic(&self) -> bool {
        self.any(&|part| matches!(part, Expr::Binary(..)))
    }

    /// Whether it is defined wherever its variables are integers of their types.
    pub fn is_total(&self) -> bool {
        use Operator::{Add, Multiply, Subtract};
        !self.any(&|part| match part {
            Expr::Binary(operator, _) => !matches!(operator, Add | Subtract | Multiply),
            Expr::Apply(..) | Expr::Rank(..) => true,
            _ => false,
        })
    }
}
