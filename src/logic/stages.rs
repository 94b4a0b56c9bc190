//! What each declaration needs of the others, so that a `const` can be computed before the types that use it.

use hashbrown::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;

use super::declarations::Agenda;
use super::known::Column;
use super::types::Elements;
use super::vocabulary::{Global, Vocabulary};
use crate::source::{Diagnostic, Span};
use crate::syntax::FreeNames;
use crate::syntax::ast::{Expr, Literal};

/// Each by its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Declaration {
    Const(usize),
    Type(usize),
    Symbol(usize),
    Definition(usize),
}

/// Declarations to complete together, each kind in the order of its numbers.
#[derive(Default)]
pub struct Stage {
    pub types: Vec<usize>,
    pub symbols: Vec<usize>,
    pub definitions: Vec<usize>,
    pub is_last: bool,
}

/// `const`s that need each other, or just one.
pub struct Group {
    pub consts: Vec<usize>,
    /// Present if one of them needs itself.
    pub circle: Option<Diagnostic>,
}

pub struct Dependencies {
    /// An edge goes to what is needed.
    graph: DiGraph<Declaration, ()>,
    nodes: HashMap<Declaration, NodeIndex>,
    /// By node.
    is_staged: Vec<bool>,
}

struct Linker<'l> {
    dependencies: Dependencies,
    vocabulary: &'l Vocabulary<'l>,
    consts: HashMap<&'l str, usize>,
}

impl Dependencies {
    pub fn of(agenda: &Agenda, vocabulary: &Vocabulary<'_>) -> Dependencies {
        let Agenda { parts, types, symbols } = agenda;
        let all = ((0..parts.consts.len()).map(Declaration::Const))
            .chain((0..types.len()).map(Declaration::Type))
            .chain((0..symbols.len()).map(Declaration::Symbol))
            .chain((0..parts.definitions.len()).map(Declaration::Definition));
        let mut graph = DiGraph::new();
        let nodes: HashMap<_, _> = all.map(|declaration| (declaration, graph.add_node(declaration))).collect();
        let dependencies = Dependencies { is_staged: vec![false; nodes.len()], graph, nodes };
        let consts = parts.consts.iter().enumerate().rev().map(|(number, own)| (own.name.text.as_str(), number));
        let mut linker = Linker { dependencies, vocabulary, consts: consts.collect() };
        linker.link_all(agenda);
        linker.dependencies
    }

    /// Each comes after those that it needs.
    pub fn groups(&self, agenda: &Agenda, vocabulary: &Vocabulary<'_>) -> Vec<Group> {
        let mut groups = Vec::new();
        for mut component in petgraph::algo::kosaraju_scc(&self.graph) {
            component.sort_unstable();
            let number =
                |node: &NodeIndex| if let Declaration::Const(number) = self.graph[*node] { Some(number) } else { None };
            let consts: Vec<usize> = component.iter().filter_map(number).collect();
            if !consts.is_empty() {
                let is_circle = component.len() > 1 || self.graph.contains_edge(component[0], component[0]);
                groups.push(Group { consts, circle: is_circle.then(|| self.circle(component[0], agenda, vocabulary)) });
            }
        }
        groups
    }

    /// The error that shows a shortest way from a `const` back to itself.
    fn circle(&self, start: NodeIndex, agenda: &Agenda, vocabulary: &Vocabulary<'_>) -> Diagnostic {
        const MOST_SHOWN: usize = 12;
        let is_last = |node: NodeIndex| self.graph.contains_edge(node, start);
        let (_, way) = petgraph::algo::astar(&self.graph, start, is_last, |_| 1, |_| 0).expect("it is on a circle");
        let place = |node: &NodeIndex| -> (&str, Span) {
            let theory = &vocabulary.theory;
            match self.graph[*node] {
                Declaration::Const(number) => {
                    (&agenda.parts.consts[number].name.text, agenda.parts.consts[number].name.span)
                }
                Declaration::Type(number) => (&agenda.types[number].name.text, agenda.types[number].name.span),
                Declaration::Symbol(number) => (&theory.symbols[number].name, theory.symbols[number].span),
                Declaration::Definition(number) => (&theory.definitions[number].name, theory.definitions[number].span),
            }
        };
        let ((name, span), others) = (place(&start), way[1..].iter().take(MOST_SHOWN).map(place));
        let steps: String = others.clone().map(|(other, _)| format!("`{other}`, which needs ")).collect();
        let rest = if way.len() > MOST_SHOWN + 1 { "…, which needs " } else { "" };
        let error = Diagnostic::at(span, format!("`{name}` is defined in terms of itself"))
            .help(format!("this is the circle: `{name}` needs {steps}{rest}`{name}`"));
        others.fold(error, |error, (other, span)| error.related(span, format!("`{other}` is declared here")))
    }

    /// What a `const` needs, other than what is in an earlier stage.
    pub fn stage_for(&mut self, number: usize) -> Stage {
        let (mut search, mut needed) = (Dfs::new(&self.graph, self.nodes[&Declaration::Const(number)]), Vec::new());
        while let Some(node) = search.next(&self.graph) {
            needed.push(node);
        }
        needed.sort_unstable();
        self.stage(needed)
    }

    pub fn last_stage(&mut self) -> Stage {
        Stage { is_last: true, ..self.stage(self.graph.node_indices().collect()) }
    }

    fn stage(&mut self, nodes: Vec<NodeIndex>) -> Stage {
        let mut stage = Stage::default();
        for node in nodes.into_iter().filter(|node| !std::mem::replace(&mut self.is_staged[node.index()], true)) {
            match self.graph[node] {
                Declaration::Const(_) => {}
                Declaration::Type(number) => stage.types.push(number),
                Declaration::Symbol(number) => stage.symbols.push(number),
                Declaration::Definition(number) => stage.definitions.push(number),
            }
        }
        stage
    }
}

impl Linker<'_> {
    fn link_all(&mut self, Agenda { parts, types, symbols }: &Agenda) {
        let vocabulary = self.vocabulary;
        for (number, own) in parts.consts.iter().enumerate() {
            if vocabulary.consts.contains_key(&own.name.text) {
                continue;
            }
            // What a plain one names beside `const`s is an element.
            if vocabulary.is_plain(&own.value, symbols) {
                self.link_consts(Declaration::Const(number), &own.value);
            } else {
                self.link_names(Declaration::Const(number), &FreeNames::of(&own.value));
            }
        }
        // Only a computed `const` makes the order of the others matter.
        if parts.consts.iter().all(|own| vocabulary.is_plain(&own.value, symbols)) {
            return;
        }
        for (number, own) in types.iter().enumerate() {
            if let Elements::Unlisted(literal) = &own.elements {
                self.link_literal(Declaration::Type(number), literal);
            }
        }
        for (number, own) in symbols.iter().enumerate() {
            for column in own.columns.iter().filter_map(Column::type_number) {
                self.link(Declaration::Symbol(number), Declaration::Type(column));
            }
        }
        // An open type takes its elements from the values of its symbols.
        let with_open_types = |number: usize| {
            let columns = symbols[number].columns.iter().filter_map(Column::type_number);
            columns
                .filter(|&column| types[column].is_open())
                .map(Declaration::Type)
                .chain([Declaration::Symbol(number)])
        };
        for (number, own) in symbols.iter().enumerate() {
            for reader in with_open_types(number) {
                own.default.iter().for_each(|default| self.link_consts(reader, default));
            }
        }
        for own in &parts.values {
            let Some(&Global::Symbol(number)) = vocabulary.globals.get(&own.name.text) else { continue };
            for reader in with_open_types(number) {
                self.link_literal(reader, &own.value);
                own.otherwise.iter().for_each(|otherwise| self.link_consts(reader, otherwise));
            }
        }
        for (number, own) in parts.definitions.iter().enumerate() {
            self.link_names(Declaration::Definition(number), &FreeNames::of_definition(&own.parameters, &own.body));
        }
    }

    fn link(&mut self, from: Declaration, to: Declaration) {
        let Dependencies { graph, nodes, .. } = &mut self.dependencies;
        graph.add_edge(nodes[&from], nodes[&to], ());
    }

    fn link_const(&mut self, from: Declaration, name: &str) {
        if let Some(&number) = self.consts.get(name) {
            self.link(from, Declaration::Const(number));
        }
    }

    fn link_consts(&mut self, from: Declaration, expr: &Expr) {
        for name in FreeNames::of(expr).others {
            self.link_const(from, &name.text);
        }
    }

    fn link_literal(&mut self, from: Declaration, literal: &Literal) {
        match literal {
            Literal::Parsed(expr) => self.link_consts(from, expr),
            Literal::Scanned { rows, .. } => {
                let is_named = |name: &&str| rows.cells.contains(&self.vocabulary.universe.name(name));
                for name in self.consts.keys().copied().filter(is_named).collect::<Vec<&str>>() {
                    self.link_const(from, name);
                }
            }
        }
    }

    fn link_names(&mut self, from: Declaration, names: &FreeNames<'_>) {
        let vocabulary = self.vocabulary;
        for name in &names.others {
            if !vocabulary.is_in_library(name.span) {
                self.link_const(from, &name.text);
            }
            match vocabulary.global(name) {
                Some(Global::Symbol(number)) => self.link(from, Declaration::Symbol(number)),
                Some(Global::Definition(number)) => self.link(from, Declaration::Definition(number)),
                None => {}
            }
        }
        let as_sets = names.others.iter().filter(|name| vocabulary.global(name).is_none());
        for name in names.types.iter().chain(as_sets) {
            if let Some(&number) = vocabulary.type_numbers.get(&name.text) {
                self.link(from, Declaration::Type(number));
            }
        }
    }
}
