//! Evaluates `const` declarations and the expressions in literal sets.

use hashbrown::HashMap;
use petgraph::graph::DiGraph;

use super::vocabulary::Vocabulary;
use crate::data::{Miss, Value};
use crate::source::{Diagnostic, nearest};
use crate::syntax::ast::{Expr, Kind, Name};

pub struct ConstText {
    pub name: Name,
    pub value: Expr,
}

impl Vocabulary<'_> {
    /// Gives each `const` its value, after those that it mentions. `overrides` come from the command line.
    pub fn define_consts(&mut self, declared: &[ConstText], overrides: &[(String, String)]) {
        let mut graph = DiGraph::<(), ()>::new();
        let mut nodes = HashMap::new();
        for (at, ConstText { name, .. }) in declared.iter().enumerate() {
            let (node, first) = (graph.add_node(()), *nodes.entry(name.text.as_str()).or_insert(at));
            if first != node.index() {
                self.declared_twice(name, declared[first].name.span);
            }
        }
        for (name, text) in overrides {
            if !nodes.contains_key(name.as_str()) {
                let error =
                    Diagnostic::new(format!("`--const {name}=…` overrides nothing: there is no `const {name}`"));
                self.report(error.suggest(nearest(name, declared.iter().map(|own| own.name.text.as_str()))));
            }
            let unquoted = crate::data::unquote(text).map_or_else(|| text.trim().to_owned(), |(text, _)| text);
            self.consts.insert(name.clone(), self.universe.element(&unquoted));
        }
        let edges = std::cell::RefCell::new(Vec::new());
        for (at, ConstText { name, value }) in declared.iter().enumerate() {
            if self.consts.contains_key(&name.text) {
                continue;
            }
            value.mentions(&|name| {
                edges.borrow_mut().extend(nodes.get(name).map(|&used| (at as u32, used as u32)));
                false
            });
        }
        graph.extend_with_edges(edges.into_inner());
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let ConstText { name, value } =
                &declared[component.iter().map(|node| node.index()).min().expect("a component has a node")];
            if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
                self.report(Diagnostic::at(name.span, format!("`{}` is defined in terms of itself", name.text)));
                self.doubtful.extend(component.iter().map(|node| declared[node.index()].name.text.clone()));
            } else if !self.consts.contains_key(&name.text) {
                match self.literal(value) {
                    Some(value) => _ = self.consts.insert(name.text.clone(), value),
                    None => _ = self.doubtful.insert(name.text.clone()),
                }
            }
        }
    }

    /// The element that `expr` stands for. A name that is no `const` stands for itself.
    pub fn literal(&mut self, expr: &Expr) -> Option<Value> {
        match &expr.kind {
            Kind::Text(text) => Some(self.universe.element(text)),
            Kind::Name(name) if self.doubtful.contains(&name.text) => None,
            Kind::Name(name) => {
                Some(self.consts.get(&name.text).copied().unwrap_or_else(|| self.universe.name(&name.text)))
            }
            _ => Some(self.universe.integer(self.integer(expr)?)),
        }
    }

    pub fn integer(&mut self, expr: &Expr) -> Option<i64> {
        let outcome = match &expr.kind {
            Kind::Integer(integer) => Ok(*integer),
            Kind::Name(name) if !self.consts.contains_key(&name.text) => {
                return self.undeclared(name, "`const`", self.consts.keys().cloned().collect());
            }
            Kind::Name(_) | Kind::Text(_) => {
                let value = self.literal(expr)?;
                let found = format!("expected an integer, but this is `{}`", self.universe.literal(value));
                return self.universe.as_integer(value).or_else(|| self.error(expr.span, found));
            }
            Kind::Arithmetic(operator, sides) => operator.apply(self.integer(&sides[0])?, self.integer(&sides[1])?),
            Kind::Apply(name, args) if name.text == "abs" && args.len() == 1 => {
                self.integer(&args[0])?.checked_abs().ok_or(Miss::Overflow)
            }
            _ => return self.error(expr.span, "expected an element or an integer expression"),
        };
        match outcome {
            Ok(integer) => Some(integer),
            Err(Miss::Overflow) => self.error(expr.span, "arithmetic overflow: integers have 64 bits"),
            Err(_) => self.error(expr.span, "division by zero"),
        }
    }
}
