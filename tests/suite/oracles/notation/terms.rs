//! Terms of each type. Every compound one is in brackets.

use super::binders::Binders;
use super::*;

impl Writer<'_> {
    pub(super) fn literal(&mut self, ty: Ty) -> Term {
        let value = self.pick(&if ty == Ty::Decimal { vec![-25, 10, 50, 150, 175] } else { ty.elements() });
        made(ty.spell(value), move |_| Some(value))
    }

    pub(super) fn term(&mut self, ty: Ty, depth: usize) -> Term {
        let Some(inner) = depth.checked_sub(1) else { return self.leaf(ty) };
        match (self.rng.u8(..12), ty) {
            (0, _) => self.application(ty, inner).unwrap_or_else(|| self.leaf(ty)),
            (1, _) => conditional(self.formula(inner), self.term(ty, inner), self.term(ty, inner)),
            (2 | 3, _) => self.extreme(ty, depth),
            (4, _) => best_of_two(self.pick(&["min", "max"]), self.term(ty, inner), self.term(ty, inner)),
            (5 | 6, _) => self.term_call(ty, inner).unwrap_or_else(|| self.leaf(ty)),
            (7, Ty::Number) => self.size(inner),
            (8, Ty::Number) if self.rng.u8(..3) == 0 => {
                let (name, set) = (self.fresh("x"), self.set(1, inner));
                let text = if self.rng.bool() { format!("sum({set})") } else { format!("sum{{{name} in {set}}}") };
                made(text, move |env| Some(set.at(env).iter().map(|row| row[0]).sum()))
            }
            (8, Ty::Number | Ty::Decimal) => self.sum(inner, |own| own.term(ty, inner)),
            (9 | 10, Ty::Number | Ty::Decimal) => self.arithmetic(ty, inner),
            _ => self.leaf(ty),
        }
    }

    fn leaf(&mut self, ty: Ty) -> Term {
        let found = match self.rng.u8(..5) {
            0 => None,
            1 | 2 => self.application(ty, 0),
            _ => self.named(|kind| kind == Kind::Element(ty)).map(|(name, _)| {
                made(name.clone(), move |env| {
                    if let Value::One(value) = env[name.as_str()] { Some(value) } else { unreachable!() }
                })
            }),
        };
        found.unwrap_or_else(|| self.literal(ty))
    }

    fn application(&mut self, ty: Ty, depth: usize) -> Option<Term> {
        let (name, kind) = self.named(|kind| matches!(kind, Kind::Function(_, own) if own == ty))?;
        if kind == Kind::Function(0, ty) {
            return Some(made(name.clone(), move |env| result(env, &name, &[])));
        }
        let arg = self.term(Ty::Number, depth);
        Some(made(format!("{name}({arg})"), move |env| result(env, &name, &[arg.at(env)?])))
    }

    fn arithmetic(&mut self, ty: Ty, depth: usize) -> Term {
        let (operator, left) =
            (self.pick(&["+", "-", "*", if ty == Ty::Number { "/" } else { "+" }]), self.term(ty, depth));
        let right_type = if operator == "*" || self.rng.bool() { Ty::Number } else { ty };
        let (right, scale) = (self.term(right_type, depth), if right_type == ty { 1 } else { 100 });
        operation(operator, left, right, scale)
    }

    fn sum(&mut self, depth: usize, weight: impl FnOnce(&mut Self) -> Term) -> Term {
        let Binders { list, names } = self.binders(false, depth);
        let weight = self.within(&names, weight);
        made(format!("sum{{{list} : {weight}}}"), move |env| {
            Some(list.at(env).iter().filter_map(|env| weight.at(env)).sum())
        })
    }

    /// An integer in which extremes stand where an objective pulls them up, down, or neither way.
    pub(super) fn over_extremes(&mut self, depth: usize) -> Term {
        let Some(inner) = depth.checked_sub(1) else { return self.extreme(Ty::Number, 2) };
        let mut sides = [self.over_extremes(inner), self.leaf(Ty::Number)];
        if self.rng.bool() {
            sides[1] = self.over_extremes(0);
        }
        self.rng.shuffle(&mut sides);
        let [left, right] = sides;
        match self.rng.u8(..8) {
            0 => conditional(self.formula(1), left, right),
            1 => best_of_two(self.pick(&["min", "max"]), left, right),
            2 | 3 => self.sum(0, |own| own.over_extremes(inner)),
            4 => made(format!("abs({left} - 2)"), move |env| Some((left.at(env)? - 2).abs())),
            _ => operation(self.pick(&["+", "-", "*", "/"]), left, right, 1),
        }
    }

    pub(super) fn size(&mut self, depth: usize) -> Term {
        if depth > 0 && self.rng.u8(..3) == 0 {
            let Binders { list, .. } = self.binders(false, depth);
            return made(format!("count{{{list}}}"), move |env| Some(list.at(env).len() as i64));
        }
        let arity = if depth > 0 { self.rng.usize(1..=2) } else { 1 };
        let set = self.unambiguous_set(arity, depth);
        let text = if self.rng.u8(..4) == 0 { format!("count({set})") } else { format!("|{set}|") };
        made(text, move |env| Some(set.at(env).len() as i64))
    }

    pub(super) fn extreme(&mut self, ty: Ty, depth: usize) -> Term {
        let name = self.pick(&["min", "max"]);
        if ty == Ty::Number && self.rng.u8(..8) == 0 {
            let set = self.set(1, depth - 1);
            return made(format!("{name}({set})"), move |env| best(name, set.at(env).iter().map(|row| row[0])));
        }
        let Binders { list, names } = self.binders(true, depth - 1);
        let term = self.within(&names, |own| own.term(ty, depth - 1));
        made(format!("{name}{{{list} : {term}}}"), move |env| {
            best(name, list.at(env).iter().filter_map(|env| term.at(env)))
        })
    }

    pub(super) fn term_call(&mut self, ty: Ty, depth: usize) -> Option<Term> {
        let Definition { name, is_recursive, meaning, .. } = self.terms.iter().rfind(|own| own.ty == ty)?.clone();
        let args = self.arguments(is_recursive, depth.min(1));
        Some(made(format!("{name}({args})"), move |env| args.at(env).and_then(|(k, x, set)| meaning(env, k, x, set))))
    }

    /// A recursive one is the least or greatest of a term, and of itself at another element and set.
    pub(super) fn define_term(&mut self, is_recursive: bool, depth: usize) {
        let (name, ty) = (self.fresh("t"), self.pick(&[Ty::Number, Ty::Number, Ty::Colour, Ty::Decimal]));
        let parameters = self.head(&name, is_recursive);
        let (base, step, args) =
            self.within(&parameters[1..], |own| (own.term(ty, depth), own.term(ty, 0), own.arguments(false, 1)));
        let (k, pick) = (&parameters[0].0, self.pick(&["min", "max"]));
        self.text += &match is_recursive {
            true => format!("if {k} <= 0 then {base} else {pick}({step}, {name}({k} - 1, {args})).\n"),
            false => format!("{base}.\n"),
        };
        let meaning = move |env: &Env, k: i64, x: i64, set: Set| {
            let (mut env, mut values) = (called(env, &parameters, k, x, set), Vec::new());
            for k in (0..k).rev().filter(|_| is_recursive) {
                values.push(step.at(&env)?);
                let (_, x, set) = args.at(&env)?;
                env = called(&env, &parameters, k, x, set);
            }
            best(pick, values.into_iter().chain([base.at(&env)?]))
        };
        self.terms.push(Definition { name, ty, is_recursive, meaning: Rc::new(meaning) });
    }
}

fn conditional(condition: Made<bool>, then: Term, otherwise: Term) -> Term {
    let text = format!("(if {condition} then {then} else {otherwise})");
    made(text, move |env| if condition.at(env) { then.at(env) } else { otherwise.at(env) })
}

/// `scale` brings the right side to the decimal places of the left.
fn operation(operator: &'static str, left: Term, right: Term, scale: i64) -> Term {
    // In a literal set, a `const` of 0 as a divisor is an error.
    let is_constant = !right.text.replace("total", "").contains(char::is_alphabetic);
    let written = if operator == "/" && is_constant { format!("({right} + 0 * w(1))") } else { right.text.clone() };
    made(format!("({left} {operator} {written})"), move |env| match (operator, left.at(env)?, right.at(env)?) {
        ("+", left, right) => Some(left + scale * right),
        ("-", left, right) => Some(left - scale * right),
        ("*", left, right) => Some(left * right),
        (_, left, right) => (right != 0).then(|| (left as f64 / right as f64).floor() as i64),
    })
}

fn best_of_two(name: &'static str, left: Term, right: Term) -> Term {
    made(format!("{name}({left}, {right})"), move |env| best(name, [left.at(env)?, right.at(env)?]))
}

fn best(name: &str, values: impl IntoIterator<Item = i64>) -> Option<i64> {
    if name == "min" { values.into_iter().min() } else { values.into_iter().max() }
}
