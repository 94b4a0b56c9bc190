//! Random well-typed terms and formulas. Name number N is spelt `sN`.

use std::rc::Rc;

use fastrand::Rng;
use smallvec::SmallVec;

use super::meaning::*;

type Term = Phrase<Option<Element>>;

#[derive(Clone)]
pub struct Name {
    pub slot: usize,
    pub sort: Sort,
    /// A first-order variable, which is no function.
    pub is_variable: bool,
}

/// A definition as its callers see it.
#[derive(Clone)]
pub struct Callee {
    pub number: usize,
    pub parameters: Vec<Name>,
    pub cost: u64,
    /// The slot of its `Int` parameter, if it counts down.
    pub counter: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Scope {
    pub names: Vec<Name>,
    pub callees: Vec<Callee>,
    /// Inductive definitions being defined: how a call begins, and the relation that it reads.
    pub recursive: Vec<(String, Name)>,
    /// The definition whose body this is, if it may call itself with a smaller counter.
    pub unfolding: Option<usize>,
    pub is_negated: bool,
    /// How many times the brute force can afford to evaluate what is generated here.
    pub allowance: u64,
}

impl Scope {
    fn negated(&self) -> Scope {
        Scope { is_negated: !self.is_negated, ..self.clone() }
    }

    fn without_recursion(&self) -> Scope {
        Scope { recursive: Vec::new(), ..self.clone() }
    }
}

pub struct Generator<'r> {
    pub rng: &'r mut Rng,
    pub types: Vec<Type>,
    pub slots: usize,
}

fn texts<T>(phrases: &[Phrase<T>]) -> String {
    commas(phrases.iter().map(|phrase| phrase.text.clone()))
}

fn lookup(head: String, slot: usize, args: Vec<Term>) -> Term {
    phrase(if args.is_empty() { head } else { format!("{head}{})", texts(&args)) }, move |world| {
        let tuple: Tuple = args.iter().map(|arg| (arg.meaning)(world)).collect::<Option<_>>()?;
        world.values[slot].get(&tuple).copied()
    })
}

fn holds(term: Term) -> Phrase<bool> {
    phrase(term.text, move |world| (term.meaning)(world).is_some())
}

impl Generator<'_> {
    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    fn pick_name(&mut self, scope: &Scope, fits: impl Fn(&Name) -> bool) -> Option<Name> {
        let names: Vec<&Name> = scope.names.iter().filter(|name| fits(name)).collect();
        // Inner names are preferred, so that quantifiers are seldom idle.
        (!names.is_empty()).then(|| names[self.rng.usize(..names.len()).max(self.rng.usize(..names.len()))].clone())
    }

    /// The last type is empty, and rare.
    pub fn any_type(&mut self) -> Type {
        let count = self.types.len() - usize::from(self.rng.u8(..8) > 0);
        self.types[self.rng.usize(..count)].clone()
    }

    pub fn sort(&mut self, most_tables: u64) -> Sort {
        loop {
            let columns = (0..self.pick(&[0, 1, 1, 1, 2, 2])).map(|_| self.any_type()).collect();
            let sort = Sort { columns, result: (self.rng.u8(..3) == 0).then(|| self.any_type()) };
            if sort.count() <= most_tables.max(2) {
                return sort;
            }
        }
    }

    pub fn name(&mut self, sort: Sort, is_variable: bool) -> Name {
        self.slots += 1;
        Name { slot: self.slots - 1, sort, is_variable }
    }

    pub fn variable(&mut self, of: Type) -> Name {
        self.name(Sort { columns: Vec::new(), result: Some(of) }, true)
    }

    fn apply(&mut self, head: Option<&str>, name: &Name, scope: &Scope, depth: usize) -> Option<Term> {
        let args: Vec<Term> = name.sort.columns.iter().map(|ty| self.term(ty, scope, depth)).collect::<Option<_>>()?;
        let own = format!("s{}{}", name.slot, if args.is_empty() { "" } else { "(" });
        Some(lookup(head.map_or(own, str::to_owned), name.slot, args))
    }

    /// A variable or an application whose type passes `fits`.
    fn named_term(&mut self, fits: impl Fn(&Type) -> bool, scope: &Scope, depth: usize) -> Option<Term> {
        let is_usable = |name: &Name| depth > 0 || name.sort.columns.is_empty();
        let name = self.pick_name(scope, |name| is_usable(name) && name.sort.result.as_ref().is_some_and(&fits))?;
        self.apply(None, &name, scope, depth.saturating_sub(1))
    }

    pub fn term(&mut self, of: &Type, scope: &Scope, depth: usize) -> Option<Term> {
        if of.is_integer && depth > 0 && self.rng.u8(..4) == 0 {
            return Some(self.computed(scope, depth - 1));
        }
        let is_within = |own: &Type| !own.elements.is_empty() && own.elements.iter().all(|e| of.elements.contains(e));
        let fits = |own: &Type| own == of || is_within(own) || own.is_integer && of.is_integer;
        let named = (self.rng.u8(..6) > 0).then(|| self.named_term(fits, scope, depth)).flatten();
        named.or_else(|| {
            let element = self.rng.choice(of.elements.iter().copied())?;
            Some(phrase(spell(element), move |_| Some(element)))
        })
    }

    pub fn integer(&mut self, scope: &Scope, depth: usize) -> Term {
        let of = Type { name: "Int", elements: (-2..=4).collect(), is_integer: true };
        self.term(&of, scope, depth).unwrap()
    }

    pub fn computed(&mut self, scope: &Scope, depth: usize) -> Term {
        let (kind, operator) = (self.rng.u8(..9), self.pick(&["+", "-", "+", "-", "*", "/", "mod"]));
        if kind < 3 && scope.allowance >= 9 {
            let (binder, variables, inner) = self.binder(None, &scope.without_recursion());
            let condition = self.formula(&inner, depth);
            let (text, weight) = if kind == 0 {
                let weight = self.integer(&inner, depth + 1);
                (format!("sum{{{binder} where {} : {}}}", condition.text, weight.text), weight)
            } else {
                (format!("count{{{binder} : {}}}", condition.text), phrase(String::new(), |_| Some(1)))
            };
            let share = move |world: &mut World, _: &Tuple| {
                (condition.meaning)(world).then(|| (weight.meaning)(world)).flatten()
            };
            return phrase(text, move |world| Some(world.over(&variables, &share).into_iter().flatten().sum()));
        }
        let (left, right) = (self.integer(scope, depth), self.integer(scope, depth));
        if kind == 3 {
            return phrase(format!("abs({})", left.text), move |world| (left.meaning)(world).map(i64::abs));
        }
        phrase(format!("({} {operator} {})", left.text, right.text), move |world| {
            arithmetic(operator, (left.meaning)(world)?, (right.meaning)(world)?)
        })
    }

    fn binder(&mut self, columns: Option<&[Type]>, scope: &Scope) -> (String, Variables, Scope) {
        let columns = columns.map_or_else(|| (0..self.rng.u8(1..=2)).map(|_| self.any_type()).collect(), <[_]>::to_vec);
        let vars: Vec<Name> = columns.iter().map(|ty| self.variable(ty.clone())).collect();
        let text = commas(vars.iter().zip(&columns).map(|(var, ty)| format!("s{} :: {}", var.slot, ty.name)));
        let (sort, mut inner) = (Sort { columns, result: None }, scope.clone());
        inner.names.extend(vars.iter().cloned());
        inner.allowance /= sort.tuples().len().max(1) as u64;
        (text, Variables::new(vars.iter().map(|var| var.slot).collect(), &sort), inner)
    }

    /// A name, a literal set or a comprehension.
    fn table(&mut self, sort: &Sort, scope: &Scope, depth: usize) -> Option<Phrase<Rc<Table>>> {
        let (named, kind) = (self.pick_name(scope, |name| !name.is_variable && name.sort == *sort), self.rng.u8(..5));
        if sort.result.is_some() || sort.columns.is_empty() || (kind < 3 && named.is_some()) {
            return named.map(|name| phrase(format!("s{}", name.slot), move |world| world.values[name.slot].clone()));
        }
        if kind == 3 {
            let table = self.pick(&sort.tables());
            return Some(phrase(sort.literal(&table), move |_| table.clone()));
        }
        let (binder, variables, inner) = self.binder(Some(&sort.columns), &scope.without_recursion());
        let body = self.formula(&inner, depth);
        Some(phrase(format!("{{{binder} : {}}}", body.text), move |world| world.set_of(&variables, &body.meaning)))
    }

    fn table_comparison(&mut self, scope: &Scope, depth: usize) -> Option<Phrase<bool>> {
        let left = self.pick_name(scope, |name| !name.sort.columns.is_empty())?;
        let operator = self.pick(&COMPARISONS[..if left.sort.result.is_some() { 2 } else { 6 }]);
        let right = self.table(&left.sort, scope, depth)?;
        Some(phrase(format!("(s{} {operator} {})", left.slot, right.text), move |world| {
            let (a, b) = (world.values[left.slot].clone(), (right.meaning)(world));
            let within = |a: &Table, b: &Table| a.iter().all(|(tuple, value)| b.get(tuple) == Some(value));
            compares(operator, within(&a, &b), within(&b, &a))
        }))
    }

    fn comparison(&mut self, scope: &Scope, depth: usize) -> Option<Phrase<bool>> {
        let (of, operator) = (self.any_type(), self.pick(&COMPARISONS));
        let (left, right) = match of.is_integer {
            true => (self.integer(scope, depth + 1), self.integer(scope, depth + 1)),
            false if operator.contains(['<', '>']) => {
                (self.named_term(|own| *own == of, scope, 1)?, self.named_term(|own| *own == of, scope, 1)?)
            }
            false => (self.named_term(|own| *own == of, scope, 2)?, self.term(&of, scope, 2)?),
        };
        let rank =
            move |e: Element| if e < NAMES { e } else { of.elements.iter().position(|&x| x == e).unwrap() as i64 };
        phrase(format!("({} {operator} {})", left.text, right.text), move |world| {
            let sides = (left.meaning)(world).map(&rank).zip((right.meaning)(world).map(&rank));
            sides.is_some_and(|(a, b)| compares(operator, a <= b, a >= b))
        })
        .into()
    }

    fn call(&mut self, scope: &Scope, depth: usize) -> Option<Phrase<bool>> {
        let callee = self.rng.choice(&scope.callees).filter(|callee| callee.cost <= scope.allowance)?.clone();
        let mut args: Vec<Phrase<Option<Rc<Table>>>> = Vec::new();
        for parameter in &callee.parameters {
            args.push(match parameter.sort.result.clone().filter(|_| parameter.is_variable) {
                _ if callee.counter == Some(parameter.slot) => match (scope.unfolding, parameter.slot) {
                    (Some(own), slot) if own == callee.number => {
                        phrase(format!("s{slot} - 1"), move |world| Some(single(world.element(slot) - 1)))
                    }
                    _ => phrase("2".to_owned(), |_| Some(single(2))),
                },
                Some(of) => {
                    let term = self.term(&of, scope, 1)?;
                    phrase(term.text, move |world| {
                        (term.meaning)(world).filter(|e| of.elements.contains(e)).map(single)
                    })
                }
                None => {
                    let table = self.table(&parameter.sort, scope, depth)?;
                    phrase(table.text, move |world| Some((table.meaning)(world)))
                }
            });
        }
        let slots: Vec<usize> = callee.parameters.iter().map(|parameter| parameter.slot).collect();
        Some(phrase(format!("d{}({})", callee.number, texts(&args)), move |world| {
            let values: Option<SmallVec<[Rc<Table>; 4]>> = args.iter().map(|arg| (arg.meaning)(world)).collect();
            let body = world.definitions[callee.number].clone();
            values.is_some_and(|values| world.with(&slots, &values, &*body))
        }))
    }

    fn atom(&mut self, scope: &Scope) -> Option<Phrase<bool>> {
        if let Some((head, name)) = self.rng.choice(&scope.recursive).filter(|_| !scope.is_negated && self.rng.bool()) {
            return self.apply(Some(head), name, scope, 1).map(holds);
        }
        let (name, depth) = (self.pick_name(scope, |name| name.sort.result.is_none())?, self.pick(&[0, 0, 1, 2]));
        self.apply(None, &name, scope, depth).map(holds)
    }

    fn connective(&mut self, scope: &Scope, depth: usize) -> Phrase<bool> {
        let operator = self.pick(&["&", "|", "and", "∨", "=>", "=>", "<==", "<=>"]);
        let scopes = match operator {
            "=>" => [scope.negated(), scope.clone()],
            "<==" => [scope.clone(), scope.negated()],
            "<=>" => [scope.without_recursion(), scope.without_recursion()],
            _ => [scope.clone(), scope.clone()],
        };
        let [left, right] = scopes.map(|scope| self.formula(&scope, depth));
        Self::connect(operator, left, right)
    }

    fn connect(operator: &'static str, left: Phrase<bool>, right: Phrase<bool>) -> Phrase<bool> {
        phrase(format!("({} {operator} {})", left.text, right.text), move |world| {
            let (a, b) = ((left.meaning)(world), (right.meaning)(world));
            match operator {
                "&" | "and" => a && b,
                "=>" => !a || b,
                "<==" => a || !b,
                "<=>" => a == b,
                _ => a || b,
            }
        })
    }

    pub fn first_order(&mut self, is_all: bool, scope: &Scope, depth: usize) -> Phrase<bool> {
        let is_relation = |name: &Name| name.sort.result.is_none() && !name.sort.columns.is_empty();
        let range = (self.rng.u8(..3) == 0).then(|| self.pick_name(scope, is_relation)).flatten();
        let (mut binder, variables, inner) = self.binder(range.as_ref().map(|name| &name.sort.columns[..]), scope);
        if let Some(range) = &range {
            binder = format!("({}) in s{}", commas(variables.slots.iter().map(|slot| format!("s{slot}"))), range.slot);
        }
        let guard_scope = if is_all { inner.negated() } else { inner.clone() };
        let guard = self.rng.bool().then(|| self.formula(&guard_scope, depth.min(1)));
        binder.extend(guard.iter().map(|guard| format!(" where {}", guard.text)));
        let body = self.formula(&inner, depth);
        phrase(format!("({} {binder} : {})", if is_all { "forall" } else { "exists" }, body.text), move |world| {
            let instances = world.over(&variables, |world, tuple| {
                let is_pinned_elsewhere = |(slot, element): (&usize, &Element)| {
                    world.pins.get(slot).is_some_and(|pin| pin.is_binding && pin.text != spell(*element))
                };
                let applies = !variables.slots.iter().zip(tuple).any(is_pinned_elsewhere)
                    && range.as_ref().is_none_or(|range| world.values[range.slot].contains_key(tuple))
                    && guard.as_ref().is_none_or(|guard| (guard.meaning)(world));
                // A quantifier that does not depend on these variables leads its sentence even where the guard fails.
                let holds = (applies || !world.pins.is_empty()) && (body.meaning)(world);
                if applies { holds } else { is_all }
            });
            instances.contains(&!is_all) != is_all
        })
    }

    /// `more` quantifiers of alternating kinds follow this one at once.
    pub fn second_order(&mut self, is_all: bool, more: usize, scope: &Scope, depth: usize) -> Phrase<bool> {
        let most = (scope.allowance >> more).min(16);
        let twin =
            self.pick_name(scope, |name| !name.is_variable && name.sort.count() <= most).filter(|_| self.rng.bool());
        let sort = twin.map_or_else(|| self.sort(most), |twin| twin.sort);
        let (name, tables, mut inner) = (self.name(sort.clone(), false), sort.tables(), scope.without_recursion());
        inner.names.push(name.clone());
        inner.allowance /= tables.len().max(1) as u64;
        let mut body =
            if more > 0 { self.second_order(!is_all, more - 1, &inner, depth) } else { self.formula(&inner, depth) };
        // A link between this symbol and the one before it keeps the alternation from being simplified away.
        if more > 0 || self.rng.bool() {
            let [own, outer] = [1, 2].map(|back| {
                let names = inner.names.iter().rev().skip(back - 1).take(1).cloned().collect();
                self.formula(&Scope { names, ..Scope::default() }, 0)
            });
            body = Self::connect(self.pick(&["<=>", "<=>", "&", "|"]), Self::connect("<=>", own, outer), body);
        }
        let keyword = if is_all { "forall" } else { "exists" };
        phrase(format!("({keyword} s{} :: {} : {})", name.slot, sort.text(), body.text), move |world| {
            let decides = |world: &mut World, table| {
                world.with(&[name.slot], std::slice::from_ref(table), &*body.meaning) != is_all
            };
            if let Some(Pin { text, is_binding, .. }) = world.pins.get(&name.slot).cloned() {
                let table = tables.iter().find(|table| sort.literal(table) == text).expect("the value is of its sort");
                let has_decided = decides(world, table);
                world.pins.get_mut(&name.slot).unwrap().has_decided |= has_decided;
                if is_binding {
                    return has_decided != is_all;
                }
            }
            tables.iter().any(|table| decides(world, table)) != is_all
        })
    }

    pub fn formula(&mut self, scope: &Scope, depth: usize) -> Phrase<bool> {
        let (is_all, below) = (self.rng.bool(), depth.saturating_sub(1));
        for _ in 0..20 {
            let formula = match self.rng.u8(if depth == 0 { 0..8 } else { 4..24 }) {
                0..5 => self.atom(scope),
                5 | 8 => self.comparison(scope, below),
                6 | 9 => (self.rng.u8(..3) > 0).then(|| self.call(scope, below)).flatten(),
                7 | 10 => self.rng.bool().then(|| self.table_comparison(scope, below)).flatten(),
                11..13 => {
                    let inner = self.formula(&scope.negated(), below);
                    Some(phrase(format!("~{}", inner.text), move |world| !(inner.meaning)(world)))
                }
                13..19 => Some(self.connective(scope, below)),
                19..22 => (scope.allowance >= 9).then(|| self.first_order(is_all, scope, below)),
                _ => (scope.allowance >= 2).then(|| self.second_order(is_all, 0, scope, depth)),
            };
            if let Some(formula) = formula {
                return formula;
            }
        }
        phrase(is_all.to_string(), move |_| is_all)
    }
}
