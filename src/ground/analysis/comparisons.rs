//! Spells a comparison so that a join can solve it for its variables.

use crate::data::{Comparison, Cond, Expr, Operator, Value};

pub fn comparison_cond(comparison: Comparison, left: Expr, right: Expr) -> Cond {
    let minus = |expr: &Expr| Expr::binary(Operator::Subtract, Expr::Const(Value::ZERO), expr.clone());
    let is_safe = |expr: &Expr| match expr {
        Expr::Const(value) => value.as_small().is_some(),
        Expr::Binary(..) => true,
        _ => false,
    };
    let compare = |left: Expr, right: Expr| Cond::compare(comparison, left, right);
    match (comparison, left, right) {
        (Comparison::Equal, Expr::Apply(function, args), other)
        | (Comparison::Equal, other, Expr::Apply(function, args))
            if function.otherwise.is_none() =>
        {
            Cond::holds(&function.graph, args.into_iter().chain([other]).collect())
        }
        (Comparison::Equal, Expr::Abs(inner), other) | (Comparison::Equal, other, Expr::Abs(inner))
            if is_safe(&other) =>
        {
            let is_natural = Cond::compare(Comparison::AtMost, minus(&other), other.clone());
            Cond::all([is_natural, Cond::any([compare((*inner).clone(), minus(&other)), compare(*inner, other)])])
        }
        (Comparison::Less | Comparison::AtMost, Expr::Abs(inner), other) => {
            Cond::all([compare(minus(&inner), other.clone()), compare(*inner, other)])
        }
        (_, left, right) => compare(left, right),
    }
}
