//! Evaluates the Datalog part of a program, stratum by stratum.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use petgraph::graph::{DiGraph, NodeIndex};

use super::ast::{Atom, Body, Condition, Program, Statement};
use super::guards::{Bindings, Predicate, Wildcards, predicate};
use crate::arrange::Arrange;
use crate::budget::Limits;
use crate::connectives::Sign;
use crate::data::{Arithmetic, Join, Relation, Rule, Sort, Table, Universe, Value, saturate};
use crate::source::{Diagnostic, Fallible, FileId, Span, nearest};

/// The predicates of a program, and the order in which they can be computed.
#[derive(Clone, Default)]
pub struct Database {
    pub relations: HashMap<Predicate, Arc<Relation>>,
    /// An edge leads from a predicate to one that it reads. It has a place if it needs that one complete.
    graph: DiGraph<Predicate, Option<Span>>,
    nodes: HashMap<Predicate, NodeIndex>,
}

/// The facts that `#index` numbers are collected under a name that no program can spell.
fn unnumbered(atom: &Atom) -> Predicate {
    Predicate { name: format!("{} before numbering", atom.name), arity: atom.args.len() }
}

fn numbered(atom: &Atom) -> Predicate {
    Predicate { name: atom.name.clone(), arity: atom.args.len() + 1 }
}

fn heads(statement: &Statement) -> Vec<(Predicate, &Atom)> {
    match &statement.body {
        Body::Facts(atoms) => atoms.iter().map(|atom| (predicate(atom), atom)).collect(),
        Body::Numbering(atom) => vec![(unnumbered(atom), atom)],
        _ => Vec::new(),
    }
}

fn facts_read(guard: &[Condition]) -> impl Iterator<Item = (Sign, &Atom)> {
    guard
        .iter()
        .filter_map(|condition| if let Condition::Fact(sign, atom) = condition { Some((*sign, atom)) } else { None })
}

impl Database {
    fn node(&mut self, predicate: Predicate) -> NodeIndex {
        *self.nodes.entry(predicate.clone()).or_insert_with(|| {
            self.relations.insert(predicate.clone(), Relation::new(&Sort::new(), Table::empty(predicate.arity)));
            self.graph.add_node(predicate)
        })
    }

    /// Loads the plain facts, and reports what makes the program unfit to run. `libraries` draw no warnings.
    pub fn new(program: &Program, libraries: &[FileId], diagnostics: &mut Vec<Diagnostic>) -> Database {
        let mut database = Database::default();
        for facts in &program.facts.groups {
            let key = Predicate { name: facts.name.clone(), arity: facts.arity };
            database.node(key.clone());
            let table = Table::new(facts.arity, facts.cells.clone(), facts.len());
            database.relations.insert(key, Relation::new(&Sort::new(), table));
        }
        for statement in &program.statements {
            for (head, _) in heads(statement) {
                database.node(head);
            }
            if let Body::Numbering(atom) = &statement.body {
                let (result, source) = (database.node(numbered(atom)), database.node(unnumbered(atom)));
                database.graph.add_edge(result, source, Some(atom.span));
            }
        }
        let defined = database.graph.node_count();
        let mut warned = HashSet::new();
        for statement in &program.statements {
            let inner = if let Body::Clauses(clauses) = &statement.body { clauses.as_slice() } else { &[] };
            for (sign, atom) in facts_read(&statement.guard)
                .chain(inner.iter().flatten().flat_map(|literal| facts_read(&literal.guard)))
            {
                let read = database.node(predicate(atom));
                for (head, _) in heads(statement) {
                    database.graph.add_edge(database.nodes[&head], read, (sign == Sign::Negative).then_some(atom.span));
                }
                if read.index() >= defined && !libraries.contains(&atom.span.file) && warned.insert(read) {
                    let names = database.graph.node_weights().take(defined).map(|known| known.name.as_str());
                    let warning = Diagnostic::at(
                        atom.span,
                        format!("no rule or fact gives `{}/{}`, so it is empty", atom.name, atom.args.len()),
                    );
                    diagnostics.push(warning.suggest(nearest(&atom.name, names)).warning());
                }
            }
        }
        diagnostics.extend(database.negative_cycles());
        database
    }

    /// A copy in which each predicate that a statement adds to is a growing relation of its own.
    fn with_growing_heads(&self, program: &Program) -> Database {
        let mut copy = self.clone();
        for statement in &program.statements {
            let mut derived: Vec<Predicate> = heads(statement).into_iter().map(|(head, _)| head).collect();
            if let Body::Numbering(atom) = &statement.body {
                derived.push(numbered(atom));
            }
            for head in derived {
                let relation = copy.relations.get_mut(&head).expect("every head has a relation");
                if relation.is_finished() {
                    let table = Table::new(relation.arity, relation.table().cells().to_vec(), relation.len());
                    *relation = Relation::growing_from(&relation.sort, table);
                }
            }
        }
        copy
    }

    fn negative_cycles(&self) -> Vec<Diagnostic> {
        let mut strata = vec![0; self.graph.node_count()];
        for (stratum, members) in petgraph::algo::kosaraju_scc(&self.graph).into_iter().enumerate() {
            for member in members {
                strata[member.index()] = stratum;
            }
        }
        let mut reported = HashSet::new();
        let cycle = |edge: &petgraph::graph::Edge<Option<Span>>| {
            let (head, read) = (edge.source(), edge.target());
            let span = edge.weight?;
            if strata[head.index()] != strata[read.index()] || !reported.insert(strata[head.index()]) {
                return None;
            }
            let (_, path) = petgraph::algo::astar(&self.graph, read, |node| node == head, |_| 1, |_| 0)?;
            let names: Vec<String> = path.into_iter().map(|node| format!("`{}`", self.graph[node].name)).collect();
            let help = format!("the cycle: `{}` needs all of {}", self.graph[head].name, names.join(", which needs "));
            Some(Diagnostic::at(span, "recursion through negation").help(help))
        };
        self.graph.raw_edges().iter().filter_map(cycle).collect()
    }

    /// The rules of a statement, each with its head. Their targets are still to be set.
    pub(super) fn rules(&self, statement: &Statement, join: Join<'_>) -> Result<Vec<(Predicate, Rule)>, Diagnostic> {
        let mut guard = Bindings::new(&self.relations);
        guard.require(&statement.guard, Wildcards::Listed);
        let mut rules = Vec::new();
        for (head, atom) in heads(statement) {
            let mut bindings = guard.clone();
            let args = bindings.exprs(&atom.args);
            bindings.plan(Arithmetic::Early, join)?;
            rules.push((head, Rule { target: 0, args, body: bindings.query(), span: statement.span }));
        }
        Ok(rules)
    }

    /// Every fact, as `#ground` would state it, by name.
    pub fn facts(&self, universe: &Universe) -> Vec<String> {
        let mut predicates: Vec<&Predicate> = self.relations.keys().filter(|key| !key.name.contains(' ')).collect();
        predicates.arrange_by(Ord::cmp);
        let spell = |name: &str, row: &[Value]| format!("{name}[{}]", super::program::spell_terms(row, universe));
        predicates
            .into_iter()
            .flat_map(|key| {
                self.relations[key].table().rows().map(|row| spell(&key.name, row)).collect::<Vec<String>>()
            })
            .collect()
    }
}

/// The database with all that the rules derive. `given` stays as it is, so a run that is stopped can be repeated.
pub fn evaluate(program: &Program, given: &Database, join: Join<'_>, limits: &Limits) -> Fallible<Database> {
    let database = given.with_growing_heads(program);
    let mut rules: HashMap<Predicate, Vec<Rule>> = HashMap::new();
    let mut numberings: HashMap<Predicate, Predicate> = HashMap::new();
    for statement in &program.statements {
        for (head, rule) in database.rules(statement, join)? {
            rules.entry(head).or_default().push(rule);
        }
        if let Body::Numbering(atom) = &statement.body {
            numberings.insert(numbered(atom), unnumbered(atom));
        }
    }
    for members in petgraph::algo::kosaraju_scc(&database.graph) {
        let (mut targets, mut stratum) = (Vec::new(), Vec::new());
        for (target, head) in members.into_iter().map(|member| &database.graph[member]).enumerate() {
            if let Some(source) = numberings.get(head) {
                number(&database.relations[source], &database.relations[head], join.universe);
            }
            targets.push(database.relations[head].clone());
            stratum.extend(rules.remove(head).into_iter().flatten().map(|rule| Rule { target, ..rule }));
        }
        if let Some(frame_size) = stratum.iter().map(|rule: &Rule| rule.body.frame_size).max() {
            saturate(&targets, &stratum, &mut vec![Value::default(); frame_size], join, limits)?;
        }
        for target in &targets {
            target.finish();
        }
    }
    Ok(database)
}

/// Adds each row of `source` to `target`, with the position of its last value among the rows that share the others.
fn number(source: &Relation, target: &Relation, universe: &Universe) {
    let (table, last) = (source.table(), source.arity - 1);
    let mut rows: Vec<&[Value]> = table.rows().collect();
    let mut cells = target.runs()[0].cells().to_vec();
    for group in rows.chunk_by_mut(|a, b| a[..last] == b[..last]) {
        group.arrange_by(|a, b| universe.compare(a[last], b[last]));
        for (position, row) in (0..).zip(group) {
            cells.extend(row.iter().copied().chain([universe.integer(position)]));
        }
    }
    target.replace(Table::new(target.arity, cells, 0));
}
