//! Sets of numbers, of pairs of numbers and of colours.

use super::*;

impl Writer<'_> {
    pub(super) fn set(&mut self, arity: usize, depth: usize) -> Made<Set> {
        let Some(inner) = depth.checked_sub(1) else { return self.plain_set(arity) };
        match self.rng.u8(..9) {
            0..=2 => {
                let sides = [self.set(arity, inner), self.set(arity, inner)];
                self.operation(sides)
            }
            3 => {
                let (condition, then, otherwise) =
                    (self.formula(inner), self.set(arity, inner), self.set(arity, inner));
                let text = format!("(if {condition} then {then} else {otherwise})");
                made(text, move |env| if condition.at(env) { then.at(env) } else { otherwise.at(env) })
            }
            4 => self.comprehension(arity, inner),
            5 => self.listing(Ty::Number, arity, inner),
            6 if arity == 1 => self.range(inner),
            7 if arity == 1 && !self.relations.is_empty() => {
                let Definition { name, is_recursive, meaning, .. } = self.pick(&self.relations.clone());
                let args = self.arguments(is_recursive, inner.min(1));
                made(format!("{name}({args})"), move |env| {
                    args.at(env).map_or(Set::new(), |(k, x, set)| meaning(env, k, x, set))
                })
            }
            _ => self.plain_set(arity),
        }
    }

    /// One that tells its number of columns, and is not cut down to the types of what it is compared with.
    pub(super) fn unambiguous_set(&mut self, arity: usize, depth: usize) -> Made<Set> {
        let set = self.set(arity, depth);
        let text = if set.text.starts_with('{') { format!("({set} + {{}})") } else { set.text.clone() };
        Made { text, ..set }
    }

    /// What stands after `in`, which may be a function.
    pub(super) fn set_or_graph(&mut self, arity: usize, depth: usize) -> Made<Set> {
        match self
            .named(|kind| kind == Kind::Function(arity - 1, Ty::Number))
            .filter(|_| arity == 2 && self.rng.u8(..4) == 0)
        {
            Some((name, _)) => named_set(name),
            None => self.set(arity, depth),
        }
    }

    fn plain_set(&mut self, arity: usize) -> Made<Set> {
        match self.named(|kind| kind == Kind::Relation(arity)).filter(|_| self.rng.u8(..4) > 0) {
            Some((name, _)) => named_set(name),
            None if arity == 1 && self.rng.bool() => made("T".to_owned(), |_| tuples(1).into_iter().collect()),
            None => self.listing(Ty::Number, arity, 0),
        }
    }

    pub(super) fn colours(&mut self, depth: usize) -> Made<Set> {
        let (own, all) =
            (self.listing(Ty::Colour, 1, depth), made("C".to_owned(), |_| (101..=103).map(|own| vec![own]).collect()));
        match self.rng.u8(..3) {
            0 => own,
            1 => self.operation([all, own]),
            _ => {
                let other = self.listing(Ty::Colour, 1, 0);
                self.operation([own, other])
            }
        }
    }

    fn operation(&mut self, [left, right]: [Made<Set>; 2]) -> Made<Set> {
        let operator = self.pick(&["+", "+", "*", "-", "-", "∪", "∩", "∖"]);
        made(format!("({left} {operator} {right})"), move |env| match (operator, left.at(env), right.at(env)) {
            ("+" | "∪", left, right) => &left | &right,
            ("*" | "∩", left, right) => &left & &right,
            (_, left, right) => &left - &right,
        })
    }

    /// A row with an undefined term in it is left out.
    fn listing(&mut self, ty: Ty, arity: usize, depth: usize) -> Made<Set> {
        let rows: Vec<Vec<Term>> =
            (0..self.rng.usize(1..=2)).map(|_| (0..arity).map(|_| self.term(ty, depth.min(1))).collect()).collect();
        let spell =
            |row: &Vec<Term>| format!("({})", row.iter().map(Term::to_string).collect::<Vec<String>>().join(", "));
        let text = format!("{{{}}}", rows.iter().map(spell).collect::<Vec<String>>().join("; "));
        made(text, move |env| rows.iter().filter_map(|row| row.iter().map(|term| term.at(env)).collect()).collect())
    }

    pub(super) fn range(&mut self, depth: usize) -> Made<Set> {
        // No type bounds a recursive term, so a range that ends at one has to be confined by its values.
        let has_recursion = self.terms.iter().any(|term| term.is_recursive);
        let call = if has_recursion && self.rng.bool() { self.term_call(Ty::Number, 0) } else { None };
        let (low, high) = (self.term(Ty::Number, 0), call.unwrap_or_else(|| self.term(Ty::Number, depth.min(1))));
        made(format!("{{{low}..{high}}}"), move |env| {
            low.at(env).zip(high.at(env)).into_iter().flat_map(|(low, high)| low..=high).map(|own| vec![own]).collect()
        })
    }

    fn comprehension(&mut self, arity: usize, depth: usize) -> Made<Set> {
        let own: Vec<String> = (0..arity).map(|_| self.fresh("x")).collect();
        let names: Vec<_> = own.iter().map(|name| (name.clone(), Kind::Element(Ty::Number))).collect();
        let body = self.within(&names, |writer| writer.formula(depth));
        made(format!("{{{} :: T : {body}}}", own.join(", ")), move |env| {
            tuples(arity)
                .into_iter()
                .filter(|row| body.at(&with(env, &own, row.iter().copied().map(Value::One))))
                .collect()
        })
    }

    /// A recursive one is the union of a set, and of itself at another element and set.
    pub(super) fn define_relation(&mut self, is_recursive: bool, depth: usize) {
        let name = self.fresh("r");
        let parameters = self.head(&name, is_recursive);
        let (base, step, args) =
            self.within(&parameters[1..], |own| (own.set(1, depth), own.set(1, 0), own.arguments(false, 1)));
        // The types of a definition's set must be known, which those of a recursive term are not.
        let is_cut = self.terms.iter().any(|term| term.is_recursive);
        let within_type =
            |set: Made<Set>| made(format!("T * {set}"), move |env| &set.at(env) & &tuples(1).into_iter().collect());
        let [base, step] = [base, step].map(|set| if is_cut { within_type(set) } else { set });
        let k = &parameters[0].0;
        self.text += &match is_recursive {
            true => format!("if {k} > 0 then {name}({k} - 1, {args}) + {step} else {base}.\n"),
            false => format!("{base}.\n"),
        };
        let meaning = move |env: &Env, k: i64, x: i64, set: Set| {
            let (mut env, mut all) = (called(env, &parameters, k, x, set), Set::new());
            for k in (0..k).rev().filter(|_| is_recursive) {
                all.extend(step.at(&env));
                let Some((_, x, set)) = args.at(&env) else { return all };
                env = called(&env, &parameters, k, x, set);
            }
            &all | &base.at(&env)
        };
        self.relations.push(Definition { name, ty: Ty::Number, is_recursive, meaning: Rc::new(meaning) });
    }
}

fn named_set(name: String) -> Made<Set> {
    made(
        name.clone(),
        move |env| if let Value::Many(set) = &env[name.as_str()] { Set::clone(set) } else { unreachable!() },
    )
}
