//! Lists of binders, each with the instances that it has.

use super::*;

pub(super) struct Binders {
    /// Its meaning is the environment of each instance.
    pub list: Made<Vec<Env>>,
    pub names: Vec<(String, Kind)>,
}

impl Writer<'_> {
    pub(super) fn binders(&mut self, may_be_second_order: bool, depth: usize) -> Binders {
        let is_second_order = may_be_second_order && self.second_order > 0 && self.rng.u8(..3) == 0;
        self.second_order -= usize::from(is_second_order);
        let Binders { mut list, mut names } =
            if is_second_order { self.over_symbols(depth) } else { self.over_elements(&[], depth) };
        if self.rng.u8(..5) == 0 {
            let next = self.within(&names.clone(), |own| own.over_elements(&names, 0));
            list = made(format!("{list}, {}", next.list), move |env| {
                list.at(env).iter().flat_map(|env| next.list.at(env)).collect()
            });
            names.extend(next.names);
        }
        if self.rng.u8(..4) == 0 {
            let guard = self.within(&names, |own| own.formula(depth.min(1)));
            list = made(format!("{list} where {guard}"), move |env| {
                list.at(env).into_iter().filter(|env| guard.at(env)).collect()
            });
        }
        Binders { list, names }
    }

    fn over_elements(&mut self, earlier: &[(String, Kind)], depth: usize) -> Binders {
        if self.rng.u8(..3) == 0 {
            return self.pattern(earlier, depth);
        }
        let (name, ty) = (self.fresh("x"), self.pick(&[Ty::Number, Ty::Number, Ty::Number, Ty::Colour]));
        let set = match (ty, self.rng.u8(..4)) {
            (_, 0) => {
                made(format!(":: {}", ty.name()), move |_| ty.elements().into_iter().map(|own| vec![own]).collect())
            }
            (Ty::Number, 1) => {
                let range = self.range(0);
                made(format!(":: {range}"), move |env| range.at(env))
            }
            _ => {
                let set = if ty == Ty::Colour { self.colours(depth) } else { self.set(1, depth) };
                made(format!("in {set}"), move |env| set.at(env))
            }
        };
        let names = [name.clone()];
        let list = made(format!("{name} {set}"), move |env| {
            set.at(env).iter().map(|row| with(env, &names, [Value::One(row[0])])).collect()
        });
        Binders { list, names: vec![(name, Kind::Element(ty))] }
    }

    /// A pair of new names, `_`, numbers, and names that the list has bound already.
    fn pattern(&mut self, earlier: &[(String, Kind)], depth: usize) -> Binders {
        let (set, mut names) = (self.set_or_graph(2, depth), Vec::new());
        let mut parts: Vec<String> = Vec::new();
        for _ in 0..2 {
            let numbers = earlier.iter().chain(&names).filter(|(_, kind)| *kind == Kind::Element(Ty::Number));
            let joinable: Vec<String> = numbers.map(|(name, _)| name.clone()).collect();
            parts.push(match self.rng.u8(..6) {
                0 => "_".to_owned(),
                1 => self.rng.i64(1..=3).to_string(),
                2 | 3 if !joinable.is_empty() => self.pick(&joinable),
                _ => {
                    names.push((self.fresh("x"), Kind::Element(Ty::Number)));
                    names[names.len() - 1].0.clone()
                }
            });
        }
        let (text, own): (String, Vec<String>) =
            (format!("({}) in {set}", parts.join(", ")), names.iter().map(|(name, _)| name.clone()).collect());
        let matched = move |env: &Env, row: &[i64]| {
            let mut inner = env.clone();
            inner.retain(|name, _| !own.iter().any(|own| **own == **name));
            let mut fits = |(part, &value): (&String, &i64)| match part.parse::<i64>() {
                Ok(number) => number == value,
                Err(_) => {
                    part == "_" || *inner.entry(part.as_str().into()).or_insert(Value::One(value)) == Value::One(value)
                }
            };
            parts.iter().zip(row).all(&mut fits).then_some(inner)
        };
        Binders { list: made(text, move |env| set.at(env).iter().filter_map(|row| matched(env, row)).collect()), names }
    }

    fn over_symbols(&mut self, depth: usize) -> Binders {
        let name = self.fresh("R");
        let constants = |text: &str, results: &'static [Option<i64>]| {
            made(text.to_owned(), move |_| functions(&tuples(0), results))
        };
        let (kind, values): (Kind, Made<Vec<Set>>) = match self.rng.u8(..8) {
            0 => (Kind::Relation(1), made("@ :: (T)".to_owned(), |_| subsets(&tuples(1)))),
            1 => (
                Kind::Function(1, Ty::Number),
                made("@ :: T -> {0; 2}".to_owned(), |_| functions(&tuples(1), &[Some(0), Some(2)])),
            ),
            2 => (Kind::Function(0, Ty::Number), constants("partial @ :: T", &[None, Some(1), Some(2), Some(3)])),
            3 => (Kind::Function(0, Ty::Colour), constants("@ :: () -> C", &[Some(101), Some(102), Some(103)])),
            choice => {
                let (symbol, limit) = (
                    self.pick(&[["<=", "<", "⊆"], [">=", ">", "⊃"]][usize::from(choice == 4)]),
                    self.set(1, depth.min(1)),
                );
                // An intersection would have the narrower type that `f` may have for its results.
                let within =
                    if limit.text.contains("f(") { format!("T - (T - {limit})") } else { format!("T * {limit}") };
                let text = format!("@ {symbol} {within}");
                (
                    Kind::Relation(1),
                    made(text, move |env| {
                        let limit = &limit.at(env) & &tuples(1).into_iter().collect();
                        let lies_so =
                            |own: &Set| if choice == 4 { own.is_superset(&limit) } else { own.is_subset(&limit) };
                        let may_be_equal = matches!(symbol, "<=" | ">=" | "⊆");
                        subsets(&tuples(1))
                            .into_iter()
                            .filter(|own| lies_so(own) && (may_be_equal || *own != limit))
                            .collect()
                    }),
                )
            }
        };
        let names = [name.clone()];
        let list = made(values.text.replace('@', &name), move |env| {
            values.at(env).into_iter().map(|own| with(env, &names, [Value::Many(own.into())])).collect()
        });
        Binders { list, names: vec![(name, kind)] }
    }
}
