//! Says in the user's terms how each second-order quantifier is solved.

use hashbrown::{HashMap, HashSet};

use super::Translation;
use crate::arrange::Arrange;
use crate::budget::Budget;
use crate::circuit::{Circuit, Extraction, Group, Lit, Node, Var};
use crate::record::{Method, Miss, Treatment};
use crate::solve::{Approach, SolveOptions, Symbols, approaches};
use crate::source::{Fallible, Span};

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
    /// In the order of the text. The literal translation has none, and none is known if the budget runs out.
    pub fn accounts(&self, budget: &Budget) -> Vec<Account> {
        if self.options.plain || self.treatments.is_empty() {
            return Vec::new();
        }
        let (Ok(approaches), mut accounts) = (self.approaches(budget), Vec::new()) else { return Vec::new() };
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
                Method::Evaluated => ("evaluated position by position".to_owned(), false),
                Method::Ground(groups) if groups.iter().any(|group| closed.contains(group)) => {
                    ("decided by itself, before the search".to_owned(), true)
                }
                Method::Ground(groups) => match approach(groups) {
                    Some(approach) => (spell(approach).to_owned(), approach != Approach::Along),
                    None => ("decided in grounding".to_owned(), false),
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
        accounts.arrange_by(|one, other| (one.span, &one.method).cmp(&(other.span, &other.method)));
        accounts.dedup();
        accounts
    }

    /// By the group that grounding gave to an instance.
    fn approaches(&self, budget: &Budget) -> Fallible<HashMap<Group, Approach>> {
        let options = SolveOptions { tuning: self.tuning, ..SolveOptions::default() };
        let (circuit, mut found) = (&self.qbf.circuit, HashMap::new());
        let mut note = |original: Group, approach: Option<&Approach>| {
            let approach = approach.copied().unwrap_or(Approach::Along);
            found.entry(original).and_modify(|known: &mut Approach| *known = approach.max(*known)).or_insert(approach);
        };
        let by_gate = approaches(&self.space(&options, budget))?;
        for binder in self.tree.iter().flat_map(|tree| &tree.binders) {
            note(binder.group, by_gate.get(&group_of(binder.vars[0], circuit)));
        }
        // One instance of a closed quantifier speaks for all.
        let sites = self
            .treatments
            .iter()
            .filter_map(|own| if let Method::Ground(groups) = &own.method { Some(groups) } else { None });
        let bodies: HashMap<Group, Lit> = self.closed.iter().map(|own| (own.group, own.body)).collect();
        for &body in sites.filter_map(|groups| groups.iter().find_map(|group| bodies.get(group))) {
            let copy = Extraction::of(circuit, &[body], |_| None);
            let variables = copy.images.iter().filter(|(var, _)| circuit.is_variable(**var));
            let groups: HashMap<Group, Group> =
                variables.map(|(&var, image)| (group_of(var, circuit), group_of(image.var(), &copy.circuit))).collect();
            let clauses = [[copy.image(body)]].into_iter().collect();
            let by_gate = approaches(&self.means(&Symbols::default(), &options, budget).space(copy, clauses)?)?;
            for (original, own) in groups {
                note(original, by_gate.get(&own));
            }
        }
        Ok(found)
    }

    fn obstacle(&self, miss: Miss) -> (Span, String) {
        let (span, method, fault) = match miss {
            Miss::NotHorn(span) => (span, "fixpoint", "is not Horn"),
            Miss::NotMonotone(span) => (span, "tests of single elements", "is not monotone"),
        };
        (span, format!("no {method}, since `{}` {fault}", self.sources.excerpt(span)))
    }
}

fn group_of(var: Var, circuit: &Circuit) -> Group {
    let Node::Variable(group) = circuit.node(var) else { unreachable!("it is a variable") };
    group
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
