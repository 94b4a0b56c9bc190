//! Finds the sorts whose elements the text does not tell apart.
//!
//! Columns, variables and parameters are of one sort if a value can pass between them or they are compared. That is
//! finer than the types: the rows and the entries of a Latin square are two sorts, even if they have one type. A sort
//! is rigid if it is ordered or computed with. Renaming the elements of any other, in all its columns at once, changes
//! the value of no formula, provided that it keeps each type, each element that is named, and the data.

use std::sync::Arc;

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use super::idle_orders::{commuting_symbols, idle_order};
use super::interchange::{FreeSort, Sorting};
use super::{Argument, Formula, Known, Parameter, Scope, SecondOrder, Signature, SymbolRef, Term, Theory};
use crate::connectives::Quantifier;
use crate::data::{Comparison, Domain, Slot, Value};
use crate::source::deeper;

/// A column, a variable or an element parameter.
type Node = usize;
/// The nodes of what each slot holds: one for an element, and one for each column of a symbol's graph.
type Slots = HashMap<Slot, Vec<Node>>;

/// What a term's value is.
#[derive(Clone, Copy)]
enum Origin {
    Node(Node),
    Named(Value),
    Computed,
}

/// Gives the theory the sorting of its unknown symbols, and each second-order quantifier that of its own.
pub fn add_sortings(theory: &mut Theory) {
    /// Each quantifier takes a pass over all that it calls. This keeps the sum of those from growing with the square.
    const MOST_STEPS: usize = 2_000_000;
    theory.sorting = of_unknowns(theory);
    let (mut sortings, mut steps) = (Vec::new(), 0);
    let mut find = |part: &Formula| {
        if let Formula::SecondOrder(_, binder) = part {
            sortings.push(if steps < MOST_STEPS { of_quantifier(binder, theory, &mut steps) } else { None });
        }
    };
    let bodies = theory.definitions.iter().map(|definition| &definition.body);
    for formula in bodies.chain(theory.sentences.iter().map(|sentence| &sentence.formula)) {
        formula.walk(&mut find, &mut |_| {});
    }
    let mut sortings = sortings.into_iter();
    let mut put = |part: &mut Formula| {
        if let Formula::SecondOrder(_, binder) = part {
            binder.sorting = sortings.next().expect("both walks meet the same quantifiers");
        }
    };
    let bodies = theory.definitions.iter_mut().map(|definition| &mut definition.body);
    for formula in bodies.chain(theory.sentences.iter_mut().map(|sentence| &mut sentence.formula)) {
        formula.walk_mut(&mut put, &mut |_| {});
    }
}

fn of_unknowns(theory: &Theory) -> Option<Arc<Sorting>> {
    let mut unknowns = (0..theory.symbols.len()).filter(|&number| theory.symbols[number].value.is_none()).peekable();
    unknowns.peek()?;
    let mut inference = Inference { commuting: commuting_symbols(theory), ..Inference::new(theory) };
    for sentence in &theory.sentences {
        inference.formula(&sentence.formula, &mut Slots::new());
    }
    for objective in &theory.objectives {
        inference.computed(&objective.term, &mut Slots::new());
    }
    let chosen: Vec<_> = unknowns.map(|number| (&*theory.symbols[number].name, inference.global(number))).collect();
    inference.finish_calls();
    inference.sorting(&chosen)
}

/// All that the quantifier reads from outside has its value by then, so only sorts that none of it has are free.
fn of_quantifier(binder: &SecondOrder, theory: &Theory, steps: &mut usize) -> Option<Arc<Sorting>> {
    let mut inference = Inference::new(theory);
    let own = inference.columns(&binder.signature);
    inference.formula(&binder.body, &mut Slots::from([(binder.slot, own.clone())]));
    inference.finish_calls();
    for (&number, columns) in &inference.globals {
        if theory.symbols[number].value.is_none() {
            inference.rigid.extend(columns);
        }
    }
    *steps += inference.steps;
    inference.sorting(&[(&binder.name, own)])
}

struct Inference<'i> {
    theory: &'i Theory,
    sorts: UnionFind<Node>,
    /// By node.
    domains: Vec<Arc<Domain>>,
    rigid: Vec<Node>,
    named: Vec<(Node, Value)>,
    globals: HashMap<usize, Vec<Node>>,
    /// Of each definition that has been met. All its calls share them.
    parameters: HashMap<usize, Vec<Vec<Node>>>,
    unread_definitions: Vec<usize>,
    commuting: Vec<usize>,
    steps: usize,
}

impl<'i> Inference<'i> {
    fn new(theory: &'i Theory) -> Self {
        let (domains, rigid, named, globals, parameters, unread_definitions, commuting, steps) = Default::default();
        let sorts = UnionFind::new_empty();
        Inference { theory, sorts, domains, rigid, named, globals, parameters, unread_definitions, commuting, steps }
    }

    fn node(&mut self, domain: &Arc<Domain>) -> Node {
        self.domains.push(domain.clone());
        self.sorts.new_set()
    }

    fn columns(&mut self, signature: &Signature) -> Vec<Node> {
        signature.graph_sort().iter().map(|domain| self.node(domain)).collect()
    }

    fn global(&mut self, number: usize) -> Vec<Node> {
        if !self.globals.contains_key(&number) {
            let columns = self.columns(&self.theory.symbols[number].signature);
            self.globals.insert(number, columns);
        }
        self.globals[&number].clone()
    }

    /// What is bound outside has no nodes: its values are as fixed as a number is.
    fn symbol(&mut self, symbol: SymbolRef, slots: &Slots) -> impl Fn(usize) -> Origin + use<> {
        let columns = match symbol {
            SymbolRef::Global(number) => Some(self.global(number)),
            SymbolRef::Local(slot) => slots.get(&slot).cloned(),
        };
        move |column| columns.as_ref().map_or(Origin::Computed, |columns| Origin::Node(columns[column]))
    }

    fn link(&mut self, one: Origin, other: Origin) {
        match (one, other) {
            (Origin::Node(one), Origin::Node(other)) => _ = self.sorts.union(one, other),
            (Origin::Node(node), Origin::Named(value)) | (Origin::Named(value), Origin::Node(node)) => {
                self.named.push((node, value));
            }
            (Origin::Node(node), Origin::Computed) | (Origin::Computed, Origin::Node(node)) => self.rigid.push(node),
            _ => {}
        }
    }

    fn computed(&mut self, term: &Term, slots: &mut Slots) {
        let origin = self.term(term, slots);
        self.link(origin, Origin::Computed);
    }

    /// Gives its columns.
    fn applied(&mut self, symbol: SymbolRef, args: &[Term], slots: &mut Slots) -> impl Fn(usize) -> Origin + use<> {
        let column = self.symbol(symbol, slots);
        for (at, arg) in args.iter().enumerate() {
            let origin = self.term(arg, slots);
            self.link(origin, column(at));
        }
        column
    }

    fn term(&mut self, term: &Term, slots: &mut Slots) -> Origin {
        match term {
            Term::Const(value) => return Origin::Named(*value),
            Term::Var(slot, _) => return slots.get(slot).map_or(Origin::Computed, |nodes| Origin::Node(nodes[0])),
            Term::Apply(symbol, args) => return deeper(|| self.applied(*symbol, args, slots))(args.len()),
            Term::Sum(scope) if scope.weight.is_none() => self.instances(Quantifier::Exists, scope, slots),
            Term::Sum(scope) | Term::Extreme(_, scope) => _ = self.scope(scope, slots),
            Term::Value(call) => self.formula(call, slots),
            Term::If(condition, branches) => {
                self.formula(condition, slots);
                let origins = [0, 1].map(|at| deeper(|| self.term(&branches[at], slots)));
                self.link(origins[0], origins[1]);
                return origins.into_iter().find(|own| matches!(own, Origin::Node(_))).unwrap_or(Origin::Computed);
            }
            Term::Within(domain, inner) => {
                let (origin, node) = (deeper(|| self.term(inner, slots)), Origin::Node(self.node(domain)));
                self.link(origin, node);
                return node;
            }
            Term::Binary(..) | Term::Abs(..) | Term::Rank(..) => {
                for child in term.children() {
                    deeper(|| self.computed(child, slots));
                }
            }
        }
        Origin::Computed
    }

    fn bind(&mut self, scope: &Scope, slots: &mut Slots) -> Vec<Node> {
        let nodes: Vec<Node> = scope.vars.iter().map(|var| self.node(&var.domain)).collect();
        slots.extend(scope.vars.iter().zip(&nodes).map(|(var, &node)| (var.slot, vec![node])));
        nodes
    }

    /// Gives the nodes of its variables.
    fn scope(&mut self, scope: &Scope, slots: &mut Slots) -> Vec<Node> {
        let nodes = self.bind(scope, slots);
        self.formula(&scope.body, slots);
        if let Some(weight) = &scope.weight {
            self.computed(weight, slots);
        }
        nodes
    }

    /// For a quantifier or a count, whose instances may come in any order.
    fn instances(&mut self, quantifier: Quantifier, scope: &Scope, slots: &mut Slots) {
        self.bind(scope, slots);
        let parts = scope.body.parts(quantifier.guard_connective());
        let idle = idle_order(&scope.vars, parts, quantifier.goal(), &self.commuting);
        for pair in idle.iter().flat_map(|idle| idle.slots.windows(2)) {
            self.sorts.union(slots[&pair[0]][0], slots[&pair[1]][0]);
        }
        for (at, part) in parts.iter().enumerate() {
            if idle.as_ref().is_none_or(|idle| !idle.guards.contains(&at)) {
                self.formula(part, slots);
            }
        }
    }

    fn formula(&mut self, formula: &Formula, slots: &mut Slots) {
        self.steps += 1;
        deeper(|| match formula {
            Formula::Atom { symbol, args, .. } => _ = self.applied(*symbol, args, slots),
            Formula::Compare { comparison: Comparison::Equal | Comparison::Unequal, sides, .. } => {
                let (left, right) = (self.term(&sides[0], slots), self.term(&sides[1], slots));
                self.link(left, right);
            }
            Formula::Compare { sides, .. } => sides.iter().for_each(|side| self.computed(side, slots)),
            Formula::Call(_, call) => {
                for (arg, nodes) in call.args.iter().zip(self.parameters_of(call.definition)) {
                    self.pass(arg, &nodes, slots);
                }
            }
            Formula::Junction(..) | Formula::Iff(_) => {
                formula.children().iter().for_each(|part| self.formula(part, slots))
            }
            Formula::FirstOrder(quantifier, scope) => self.instances(*quantifier, scope, slots),
            Formula::SecondOrder(_, binder) => {
                slots.insert(binder.slot, self.columns(&binder.signature));
                self.formula(&binder.body, slots);
            }
        });
    }

    fn pass(&mut self, argument: &Argument, parameter: &[Node], slots: &mut Slots) {
        let origins: Vec<Origin> = match argument {
            Argument::Element(term) => vec![self.term(term, slots)],
            Argument::Symbol(symbol) => (0..parameter.len()).map(self.symbol(*symbol, slots)).collect(),
            Argument::Comprehension(scope) => self.scope(scope, slots).into_iter().map(Origin::Node).collect(),
        };
        for (origin, &node) in origins.into_iter().zip(parameter) {
            self.link(origin, Origin::Node(node));
        }
    }

    fn parameters_of(&mut self, definition: usize) -> Vec<Vec<Node>> {
        if !self.parameters.contains_key(&definition) {
            let own = self.theory.definitions[definition].parameters.iter().map(|parameter| match parameter {
                Parameter::Element(domain) => vec![self.node(domain)],
                Parameter::Symbol(signature) => self.columns(signature),
            });
            let own = own.collect();
            self.parameters.insert(definition, own);
            self.unread_definitions.push(definition);
        }
        self.parameters[&definition].clone()
    }

    fn finish_calls(&mut self) {
        while let Some(definition) = self.unread_definitions.pop() {
            let mut slots = self.parameters[&definition].iter().cloned().enumerate().collect();
            let definition = &self.theory.definitions[definition];
            match definition.term() {
                // Its callers take its value as computed.
                Some(term) => self.computed(term, &mut slots),
                None => self.formula(&definition.body, &mut slots),
            }
        }
    }

    /// The free sorts among the columns of the chosen symbols, if there are any.
    fn sorting(self, chosen: &[(&str, Vec<Node>)]) -> Option<Arc<Sorting>> {
        let roots = self.sorts.into_labeling();
        let mut is_rigid = vec![false; roots.len()];
        for &node in &self.rigid {
            is_rigid[roots[node]] = true;
        }
        let (mut free, mut numbers, mut columns) = (Vec::<FreeSort>::new(), HashMap::new(), HashMap::new());
        for (name, nodes) in chosen {
            let mut number = |&node: &Node| {
                let add = || {
                    free.push(FreeSort::of(&self.domains[node]));
                    free.len() - 1
                };
                (!is_rigid[roots[node]]).then(|| *numbers.entry(roots[node]).or_insert_with(add))
            };
            columns.insert((*name).to_owned(), nodes.iter().map(&mut number).collect());
        }
        let sort_of = |node: Node| numbers.get(&roots[node]).copied();
        for (node, domain) in self.domains.iter().enumerate() {
            if let Some(sort) = sort_of(node) {
                free[sort].add_type(domain);
            }
        }
        let mut named = self.named;
        let mut globals: Vec<_> = self.globals.into_iter().collect();
        globals.sort_unstable();
        for (number, nodes) in globals {
            let graph = match &self.theory.symbols[number].value {
                Some(Known::Relation(relation)) => relation,
                Some(Known::Function(function)) => {
                    named.extend(nodes.last().copied().zip(function.otherwise));
                    &function.graph
                }
                None => continue,
            };
            for (column, sort) in nodes.iter().enumerate().filter_map(|(column, &node)| Some((column, sort_of(node)?)))
            {
                free[sort].add_column(number, graph, column);
            }
        }
        for (sort, value) in named.into_iter().filter_map(|(node, value)| Some((sort_of(node)?, value))) {
            free[sort].add_named(value);
        }
        (!free.is_empty()).then(|| Arc::new(Sorting::new(free, columns)))
    }
}
