//! Says in the user's terms how each second-order quantifier is solved.

use hashbrown::{HashMap, HashSet};

use super::Translation;
use crate::budget::Budget;
use crate::circuit::{Group, Node};
use crate::record::{Method, Miss, Treatment};
use crate::solve::{Approach, SolveOptions, approaches};
use crate::source::Span;

/// One method for one quantifier.
#[derive(PartialEq)]
pub struct Account {
    pub span: Span,
    pub name: String,
    pub method: String,
    /// Each conjunct that alone stands in the way of a faster one, and how.
    pub obstacles: Vec<(Span, String)>,
}

impl Translation {
    /// In the order of the text. The literal translation has none.
    pub fn accounts(&self, budget: &Budget) -> Vec<Account> {
        if self.options.plain || self.treatments.is_empty() {
            return Vec::new();
        }
        let (approaches, mut accounts) = (self.approaches(budget), Vec::new());
        let closed: HashSet<Group> = self.closed.iter().map(|own| own.group).collect();
        for Treatment { name, span, method } in &self.treatments {
            let approach = |groups: &[Group]| groups.iter().filter_map(|group| approaches.get(group)).max().copied();
            let (method, is_searched) = match method {
                Method::Fixpoint { sign, is_recursive, source } => {
                    let end = if sign.is_positive() { "least" } else { "greatest" };
                    let rules = source.as_ref().map_or("its conditions".to_owned(), |name| format!("`{name}`"));
                    (format!("{end} {} of {rules}", if *is_recursive { "fixpoint" } else { "solution" }), false)
                }
                Method::OneElementTests => ("tests of single elements".to_owned(), false),
                Method::Ground(groups) if groups.iter().any(|group| closed.contains(group)) => {
                    ("decided by itself, before the search".to_owned(), true)
                }
                Method::Ground(groups) => match approach(groups) {
                    Some(approach) => (spell(approach).to_owned(), approach != Approach::Along),
                    None if self.closed.is_empty() => ("decided in grounding".to_owned(), false),
                    None => ("decided in grounding, or before the search".to_owned(), false),
                },
            };
            let misses = self.misses.iter().filter(|(about, _)| about == span && is_searched);
            let mut account = Account { span: *span, name: name.clone(), method, obstacles: Vec::new() };
            for obstacle in misses.map(|(_, miss)| self.obstacle(*miss)) {
                if !account.obstacles.contains(&obstacle) {
                    account.obstacles.push(obstacle);
                }
            }
            accounts.push(account);
        }
        accounts.sort_by(|one, other| (one.span, &one.method).cmp(&(other.span, &other.method)));
        accounts.dedup();
        accounts
    }

    /// By the group that grounding gave to an instance. None is known if the budget runs out.
    fn approaches(&self, budget: &Budget) -> HashMap<Group, Approach> {
        let space = self.space(&SolveOptions { tuning: self.tuning, ..SolveOptions::default() }, budget);
        let (Ok(by_gate), Some(tree)) = (approaches(&space), &self.tree) else { return HashMap::new() };
        let mut found = HashMap::new();
        for binder in &tree.binders {
            let Node::Variable(own) = self.qbf.circuit.node(binder.vars[0]) else { unreachable!("it binds variables") };
            let approach = by_gate.get(&own).copied().unwrap_or(Approach::Along);
            found
                .entry(binder.group)
                .and_modify(|known: &mut Approach| *known = approach.max(*known))
                .or_insert(approach);
        }
        found
    }

    fn obstacle(&self, miss: Miss) -> (Span, String) {
        let (span, method, fault) = match miss {
            Miss::NotHorn(span) => (span, "fixpoint", "is not Horn"),
            Miss::NotMonotone(span) => (span, "tests of single elements", "is not monotone"),
        };
        (span, format!("no {method}, since `{}` {fault}", self.sources.excerpt(span)))
    }
}

fn spell(approach: Approach) -> &'static str {
    match approach {
        Approach::Along => "chosen along with the symbols around it",
        Approach::Prenexed => "the engines for any formula",
        Approach::Counterexamples => "counterexamples, from a solver of its own",
        Approach::Shrinking => "minimal sets, by shrinking",
        Approach::Growing => "maximal sets, by growing",
        Approach::Derived => "minimal or maximal derived sets, by shrinking or growing",
    }
}
