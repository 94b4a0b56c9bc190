//! A random specification, and its models by trying every value of every unknown symbol.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use super::meaning::*;
use super::questions::Outcome;
use super::sentences::{Callee, Generator, Name, Scope};

pub struct Specification {
    /// Sentence N is on line N + 1.
    pub text: String,
    /// Trying them all takes long, and some tests pass over most specifications.
    candidates: OnceCell<Vec<Candidate>>,
    world: RefCell<World>,
    sentences: Vec<Meaning<bool>>,
    /// Each with the factor that makes less better.
    objectives: Vec<(i64, Meaning<Option<Element>>)>,
    shown: Vec<Shown>,
    unknown: Vec<Name>,
    /// The names before it are those of symbols and of definitions.
    first_sentence_slot: usize,
}

/// A name with its sort and value.
type Shown = (String, Sort, Meaning<Rc<Table>>);

/// What the sentences come to once some quantified names have the values that soq has printed.
pub struct Pinned {
    pub satisfies: Vec<bool>,
    /// Whether each value of a relation or function has decided its quantifier.
    pub all_decide: bool,
}

/// One value for all unknown symbols.
pub struct Candidate {
    /// Value statements, one a line: for all unknown symbols, and for what is shown.
    pub whole: String,
    pub shown: String,
    pub satisfies: Vec<bool>,
    pub objective: Vec<Option<i64>>,
    /// The objective with less always better, and undefined last.
    cost: Vec<i64>,
    values: Vec<Rc<Table>>,
}

struct Builder<'r> {
    generator: Generator<'r>,
    scope: Scope,
    lines: Vec<String>,
    world: World,
}

/// The relations that some inductive definitions define together.
struct LeastFixpoint {
    /// For each its variables, the slot that its calls read, and its body.
    rules: Vec<(Variables, usize, Meaning<bool>)>,
}

impl LeastFixpoint {
    fn tables(&self, world: &mut World) -> Vec<Rc<Table>> {
        let slots: Vec<usize> = self.rules.iter().map(|rule| rule.1).collect();
        let mut tables = vec![Rc::default(); slots.len()];
        loop {
            let next: Vec<Rc<Table>> = world.with(&slots, &tables, |world| {
                self.rules.iter().map(|(variables, _, body)| world.set_of(variables, body)).collect()
            });
            if std::mem::replace(&mut tables, next) == tables {
                return tables;
            }
        }
    }
}

fn declare(parameters: &[Name]) -> String {
    commas(parameters.iter().map(|name| match &name.sort.result {
        Some(of) if name.is_variable => format!("s{} :: {}", name.slot, of.name),
        _ => format!("s{} :: {}", name.slot, name.sort.text()),
    }))
}

fn slots_of(names: &[Name]) -> Vec<usize> {
    names.iter().map(|name| name.slot).collect()
}

impl Builder<'_> {
    fn symbol_parameters(&mut self) -> Vec<Name> {
        let like = self.generator.pick(&self.scope.names).sort;
        (!like.columns.is_empty() && self.generator.rng.bool())
            .then(|| self.generator.name(like, false))
            .into_iter()
            .collect()
    }

    fn element_parameters(&mut self, count: usize) -> Vec<Name> {
        let types: Vec<Type> = (0..count).map(|_| self.generator.any_type()).collect();
        types.into_iter().map(|of| self.generator.variable(of)).collect()
    }

    fn inner(&self, parameters: &[Name]) -> Scope {
        Scope { names: [&self.scope.names, parameters].concat(), allowance: 12, ..self.scope.clone() }
    }

    fn define(&mut self, counts_down: bool) {
        let mut parameters = [self.symbol_parameters(), self.element_parameters(1)].concat();
        let (number, mut inner) = (self.world.definitions.len(), self.inner(&parameters));
        let (base, counter) = (self.generator.formula(&inner, 2), self.generator.slots);
        if !counts_down {
            self.lines.push(format!("define d{number}({}) := {}.", declare(&parameters), base.text));
            self.world.definitions.push(base.meaning);
            return self.scope.callees.push(Callee { number, parameters, cost: 3, counter: None });
        }
        parameters.push(self.generator.variable(Type { name: "Int", elements: Vec::new(), is_integer: true }));
        let callee = Callee { number, parameters: parameters.clone(), cost: 1, counter: Some(counter) };
        (inner.callees, inner.unfolding, inner.allowance) = (vec![callee.clone()], Some(number), 4);
        let step = self.generator.formula(&inner, 2);
        let body = format!("s{counter} > 0 & {} | s{counter} <= 0 & {}", step.text, base.text);
        self.lines.push(format!("define d{number}({}) := {body}.", declare(&parameters)));
        self.world.definitions.push(Rc::new(move |world| {
            if world.element(counter) > 0 { (step.meaning)(world) } else { (base.meaning)(world) }
        }));
        self.scope.callees.push(Callee { cost: 20, ..callee });
    }

    /// `count` definitions that may call each other.
    fn inductive(&mut self, count: usize) {
        let (symbols, first) = (self.symbol_parameters(), self.world.definitions.len());
        let passed: String = symbols.iter().map(|name| format!("s{}, ", name.slot)).collect();
        let mut members: Vec<(Vec<Name>, Name)> = Vec::new();
        for _ in 0..count {
            let arity = self.generator.pick(&[1, 1, 2]);
            let elements = self.element_parameters(arity);
            let columns = elements.iter().filter_map(|name| name.sort.result.clone()).collect();
            members.push((elements, self.generator.name(Sort { columns, result: None }, false)));
        }
        let recursive: Vec<_> = (first..).zip(&members).map(|(n, m)| (format!("d{n}({passed}"), m.1.clone())).collect();
        let mut rules = Vec::new();
        for (number, (elements, relation)) in (first..).zip(&members) {
            let parameters = [&symbols[..], elements].concat();
            let inner = Scope { recursive: recursive.clone(), callees: Vec::new(), ..self.inner(&parameters) };
            let is_all = self.generator.rng.u8(..4) == 0;
            let (base, step) = (self.generator.formula(&inner, 0), self.generator.first_order(is_all, &inner, 1));
            self.lines.push(format!("inductive d{number}({}) := {} | {}.", declare(&parameters), base.text, step.text));
            let body: Meaning<bool> = Rc::new(move |world| (base.meaning)(world) || (step.meaning)(world));
            rules.push((Variables::new(slots_of(elements), &relation.sort), relation.slot, body));
            self.scope.callees.push(Callee { number, parameters, cost: 10, counter: None });
        }
        let least = Rc::new(LeastFixpoint { rules });
        for (own, (elements, _)) in members.iter().enumerate() {
            let (slots, least) = (slots_of(elements), least.clone());
            self.world.definitions.push(Rc::new(move |world| {
                let tuple: Tuple = slots.iter().map(|&slot| world.element(slot)).collect();
                least.tables(world)[own].contains_key(&tuple)
            }));
        }
    }

    /// Gives the known symbols with their values, and the unknown ones.
    fn vocabulary(&mut self) -> (Vec<(usize, Rc<Table>)>, Vec<Name>) {
        let (mut known, mut unknown, mut room) = (Vec::new(), Vec::new(), 128);
        for is_known in [true, true, false, false, false] {
            let like = self.generator.rng.choice(&self.scope.names).map(|name| name.sort.clone());
            let most = if is_known { 512 } else { room.min(64) };
            let like = like.filter(|sort| sort.count() <= most && self.generator.rng.u8(..3) == 0);
            let sort = like.unwrap_or_else(|| self.generator.sort(most));
            if sort.count() == 0 && (is_known || self.generator.rng.u8(..4) > 0) {
                continue;
            }
            let name = self.generator.name(sort.clone(), false);
            self.lines.push(format!("s{} :: {}", name.slot, sort.text()));
            if is_known {
                let table = self.generator.pick(&sort.tables());
                let otherwise =
                    table.values().next().copied().filter(|_| sort.result.is_some() && !sort.columns.is_empty());
                let value = match otherwise {
                    Some(otherwise) if self.generator.rng.bool() => {
                        let rest = table
                            .iter()
                            .filter(|row| *row.1 != otherwise)
                            .map(|(args, result)| (args.clone(), *result));
                        format!("{} else {}", sort.literal(&rest.collect()), spell(otherwise))
                    }
                    _ => sort.literal(&table),
                };
                self.lines.push(format!("s{} = {value}", name.slot));
                known.push((name.slot, table));
            } else {
                room /= sort.count().max(1);
                unknown.push(name.clone());
            }
            self.scope.names.push(name);
        }
        (known, unknown)
    }

    /// A `show` statement, or none.
    fn show(&mut self, unknown: &[Name]) -> Vec<Shown> {
        let (mut shown, is_limited) = (Vec::<Shown>::new(), self.generator.rng.u8(..4) == 0);
        for name in unknown.iter().take(if is_limited { 1 } else { 3 }).cloned() {
            shown.push((format!("s{}", name.slot), name.sort, Rc::new(move |world| world.values[name.slot].clone())));
        }
        let is_showable =
            |callee: &&Callee| callee.counter.is_none() && callee.parameters.iter().all(|p| p.is_variable);
        if let Some(callee) = self.scope.callees.iter().rfind(is_showable).filter(|_| is_limited) {
            let columns = callee.parameters.iter().filter_map(|name| name.sort.result.clone()).collect();
            let sort = Sort { columns, result: None };
            let variables = Variables::new(slots_of(&callee.parameters), &sort);
            let (name, body) = (format!("d{}", callee.number), self.world.definitions[callee.number].clone());
            shown.push((name, sort, Rc::new(move |world| world.set_of(&variables, &body))));
        }
        if is_limited && !shown.is_empty() {
            self.lines.push(format!("show {}.", commas(shown.iter().map(|entry| entry.0.clone()))));
        }
        shown
    }
}

fn types(rng: &mut Rng) -> Vec<Type> {
    let (low, mut wide) = (rng.i64(-1..=1), vec![NAMES, NAMES + 1, NAMES + 2]);
    rng.shuffle(&mut wide);
    let new = |name, elements, is_integer| Type { name, elements, is_integer };
    vec![
        new("A", (NAMES..NAMES + rng.i64(1..=2)).collect(), false),
        new("B", wide, false),
        new("I", (low..low + 3).collect(), true),
        new("J", vec![low, low + rng.i64(1..=3)], true),
        new("E", Vec::new(), false),
    ]
}

impl Specification {
    pub fn random(rng: &mut Rng, size: usize) -> Specification {
        let types = types(rng);
        let declare = |of: &Type| format!("type {} = {{{}}}", of.name, commas(of.elements.iter().copied().map(spell)));
        let (lines, scope) = (types.iter().map(declare).collect(), Scope { allowance: 200, ..Scope::default() });
        let mut builder =
            Builder { generator: Generator { rng, types, slots: 0 }, scope, lines, world: World::default() };
        let (known, unknown) = builder.vocabulary();
        for _ in 1..size {
            match builder.generator.rng.usize(..6) {
                kind @ 0..2 => builder.define(kind == 1),
                kind @ 2..4 => builder.inductive(kind - 1),
                _ => {}
            }
        }
        let shown = builder.show(&unknown);
        let Builder { mut generator, scope, mut lines, mut world } = builder;
        let first_sentence_slot = generator.slots;
        let sentence = |_| match (generator.rng.u8(..6), generator.rng.bool(), generator.rng.usize(..=size)) {
            (0, is_all, more) => generator.second_order(is_all, more, &scope, size),
            (1 | 2, _, depth) => generator.first_order(true, &scope, depth.min(2)),
            _ => generator.formula(&scope, size),
        };
        let sentences: Vec<Phrase<bool>> = (0..1 + size % 3).map(sentence).collect();
        let mut objectives = Vec::new();
        while generator.rng.u8(..5) == 0 {
            let (sign, term) = (generator.pick(&[1, -1]), generator.computed(&scope, 1));
            lines.push(format!("{} {}.", if sign > 0 { "minimize" } else { "maximize" }, term.text));
            objectives.push((sign, term.meaning));
        }
        world.values = vec![Rc::default(); generator.slots];
        known.into_iter().for_each(|(slot, table)| world.values[slot] = table);
        let text = sentences.iter().map(|sentence| format!("{}.", sentence.text)).chain(lines).collect::<Vec<_>>();
        Specification {
            text: text.join("\n") + "\n",
            candidates: OnceCell::new(),
            world: world.into(),
            sentences: sentences.into_iter().map(|sentence| sentence.meaning).collect(),
            objectives,
            shown,
            unknown,
            first_sentence_slot,
        }
    }

    pub fn candidates(&self) -> &[Candidate] {
        let extend = |partial: Vec<Vec<Rc<Table>>>, name: &Name| {
            let tables = name.sort.tables();
            partial
                .iter()
                .flat_map(|start| tables.iter().map(|last| [start.clone(), vec![last.clone()]].concat()))
                .collect()
        };
        let all_values = || self.unknown.iter().fold(vec![vec![]], extend);
        self.candidates.get_or_init(|| all_values().iter().map(|values| self.candidate(values)).collect())
    }

    fn candidate(&self, values: &[Rc<Table>]) -> Candidate {
        let Specification { sentences, objectives, shown, unknown, .. } = self;
        let statement = |(name, value): (&Name, &Rc<Table>)| format!("s{} = {}\n", name.slot, name.sort.literal(value));
        self.world.borrow_mut().with(&slots_of(unknown), values, |world| {
            let objective: Vec<Option<i64>> = objectives.iter().map(|(_, term)| term(world)).collect();
            Candidate {
                whole: unknown.iter().zip(values).map(statement).collect(),
                shown: shown.iter().map(|(name, sort, v)| format!("{name} = {}\n", sort.literal(&v(world)))).collect(),
                satisfies: sentences.iter().map(|sentence| sentence(world)).collect(),
                cost: objective.iter().zip(objectives).map(|(v, o)| v.map_or(i64::MAX, |v| v * o.0)).collect(),
                objective,
                values: values.to_vec(),
            }
        })
    }

    /// `values` are names such as `s7` or `s7@2`, each with the text of its value. A quantifier in a definition may
    /// stand in several places, so it is only tried with the value, and goes on ranging over all.
    pub fn pinned(&self, candidate: &Candidate, values: &[(String, String)]) -> Pinned {
        let mut world = self.world.borrow_mut();
        for (name, text) in values {
            let slot: usize = name[1..].split('@').next().unwrap().parse().unwrap();
            let pin = Pin { text: text.clone(), is_binding: slot >= self.first_sentence_slot, has_decided: false };
            world.pins.entry(slot).or_insert(pin);
        }
        let satisfies = world.with(&slots_of(&self.unknown), &candidate.values, |world| {
            self.sentences.iter().map(|sentence| sentence(world)).collect()
        });
        Pinned { satisfies, all_decide: std::mem::take(&mut world.pins).values().all(|pin| pin.has_decided) }
    }

    /// With no regard for the objective.
    pub fn models(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates().iter().filter(|candidate| !candidate.satisfies.contains(&false))
    }

    pub fn outcomes(&self) -> Vec<Outcome> {
        let outcome =
            |m: &Candidate| Outcome { shown: m.shown.clone(), objective: m.objective.clone(), cost: m.cost.clone() };
        self.models().map(outcome).collect()
    }

    pub fn is_satisfiable(&self) -> bool {
        self.models().next().is_some()
    }

    /// What is shown of the best models, with their objective.
    pub fn answers(&self) -> BTreeSet<(String, Vec<Option<i64>>)> {
        let best = self.models().map(|model| &model.cost).min();
        self.models()
            .filter(|model| Some(&model.cost) == best)
            .map(|m| (m.shown.clone(), m.objective.clone()))
            .collect()
    }
}
