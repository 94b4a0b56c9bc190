//! Least fixpoints of rules, semi-naively: a round joins only from the rows that the last round added.

use std::sync::Arc;

use super::{
    Arithmetic, Comparison, Cond, Expr, Extent, Join, Plan, Query, Relation, Table, Tuple, TupleSet, Universe, Value,
    Variable, product, rank_of,
};
use crate::budget::Limits;
use crate::connectives::{Connective, Sign};
use crate::source::{Diagnostic, Fallible, Fault, Span};

/// Adds `args` to a target for each solution of `body`, which must be monotone in the targets.
#[derive(Clone, Debug)]
pub struct Rule {
    pub target: usize,
    pub args: Vec<Expr>,
    pub body: Query,
    pub span: Span,
}

impl Rule {
    /// The rule for one run, without the atoms of empty relations. What it derives is added only after that run.
    fn for_first_round(&self, join: Join<'_>) -> Rule {
        // Untyped variables may have no other source of values, and a strict join reports what is wrong in any atom.
        let cond = if join.is_strict { self.body.cond.clone() } else { self.body.cond.without_empty() };
        Rule { body: Query { cond, ..self.body.clone() }, ..self.clone() }
    }
    /// Whether it can derive a value that is in none of the relations that it reads.
    fn makes_values(&self) -> bool {
        let computes = |expr: &Expr| !expr.children().is_empty();
        let binds = |part: &Cond| matches!(part, Cond::Between(..) | Cond::Compare(_, Comparison::Equal, ..));
        self.args.iter().any(computes) || self.body.cond.contains(&binds) || self.body.cond.has_arithmetic()
    }
}

/// Applies `rules` until `targets` stop growing, and leaves them unfinished.
/// `frame` holds the values of the slots that no rule binds.
pub fn saturate(
    targets: &[Arc<Relation>],
    rules: &[Rule],
    frame: &mut Vec<Value>,
    join: Join<'_>,
    limits: &Limits,
) -> Fallible<()> {
    let mut growing: Vec<Growing> = targets.iter().map(|target| Growing::new(target, join)).collect();
    // For each target, the rules that its new rows set off.
    let mut triggered: Vec<Vec<PlannedRule>> = targets.iter().map(|_| Vec::new()).collect();
    for rule in rules {
        for Derivative { source, vars, conjuncts } in derivatives(&rule.body.cond, Position::TOP, &growing) {
            let vars = [rule.body.vars.clone(), vars].concat();
            let body = Query { vars, cond: Cond::all(conjuncts), leads: true, ..rule.body.clone() };
            triggered[source].push(PlannedRule { rule: Rule { body, ..rule.clone() }, plan: None });
        }
    }
    for target in &mut growing {
        target.is_read = triggered.iter().flatten().any(|planned| planned.rule.body.cond.reads(&target.relation));
    }
    let mut fixpoint = Fixpoint { growing, join, limits, round: 0, derived: 0 };
    for rule in rules {
        fixpoint.fire(&rule.for_first_round(join), &mut None, frame)?;
    }
    let mut changed: Vec<usize> = Vec::new();
    loop {
        changed.clear();
        changed.extend((0..targets.len()).filter(|&target| fixpoint.growing[target].next_round()));
        if changed.is_empty() {
            for target in fixpoint.growing {
                target.finish(join.universe);
            }
            return Ok(());
        }
        fixpoint.round += 1;
        if fixpoint.round.is_power_of_two() {
            // Sizes have changed since the plans were made.
            for planned in triggered.iter_mut().flatten() {
                planned.plan = None;
            }
        }
        for &source in &changed {
            for PlannedRule { rule, plan } in &mut triggered[source] {
                fixpoint.fire(rule, plan, frame)?;
            }
        }
    }
}

struct PlannedRule {
    rule: Rule,
    plan: Option<Plan>,
}

/// A way in which a condition can newly hold.
struct Derivative {
    /// The target whose latest rows the first conjunct reads.
    source: usize,
    /// The variables that it has besides those of its rule.
    vars: Vec<Variable>,
    conjuncts: Vec<Cond>,
}

/// Where a condition stands in the body of its rule.
#[derive(Clone, Copy)]
struct Position {
    sign: Sign,
    is_under_forall: bool,
}

impl Position {
    const TOP: Position = Position { sign: Sign::Positive, is_under_forall: false };
}

fn derivatives(cond: &Cond, position: Position, targets: &[Growing]) -> Vec<Derivative> {
    let sign = position.sign;
    let mut ways = Vec::new();
    if let Cond::Atom(own, relation, args) = cond
        && *own == sign
        && let Some(source) = targets.iter().position(|target| Arc::ptr_eq(&target.relation, relation))
    {
        let conjuncts = vec![Cond::holds(&targets[source].latest, args.clone())];
        ways.push(Derivative { source, vars: Vec::new(), conjuncts });
    } else if let Some((connective, parts)) = cond.as_junction() {
        for (at, part) in parts.iter().enumerate() {
            for mut way in derivatives(part, position, targets) {
                let siblings = parts[..at].iter().chain(&parts[at + 1..]);
                if connective.under(sign) == Connective::And {
                    way.conjuncts.extend(siblings.map(|sibling| sibling.clone().under(sign)));
                } else if position.is_under_forall {
                    // Where a fixed sibling holds, the disjunction is no news.
                    let fixed =
                        siblings.filter(|sibling| !targets.iter().any(|target| sibling.reads(&target.relation)));
                    way.conjuncts.extend(fixed.map(|sibling| sibling.clone().under(!sign)));
                }
                ways.push(way);
            }
        }
    } else if let Cond::Exists(own, bound, body) = cond {
        let is_forall = *own != sign;
        let inner = Position { sign: own.under(sign), is_under_forall: position.is_under_forall || is_forall };
        for mut way in derivatives(body, inner, targets) {
            way.vars.extend(bound.iter().cloned());
            if is_forall {
                way.conjuncts.push(cond.clone().under(sign));
            }
            ways.push(way);
        }
    }
    ways
}

struct Fixpoint<'a> {
    growing: Vec<Growing>,
    join: Join<'a>,
    limits: &'a Limits,
    round: usize,
    derived: u64,
}

impl Fixpoint<'_> {
    fn fire(&mut self, rule: &Rule, plan: &mut Option<Plan>, frame: &mut Vec<Value>) -> Fallible<()> {
        let join = self.join;
        let plan_for = |query: &Query| {
            query.plan(join).map_err(|_| Diagnostic::at(rule.span, "a variable of this rule is not bound"))
        };
        let current = plan.take().map_or_else(|| plan_for(&rule.body), Ok)?;
        let mut outcome = self.run(rule, plan.insert(current), frame);
        if self.join.is_strict && matches!(&outcome, Err(Fault::Invalid(error)) if error.span.is_none()) {
            // The arithmetic that failed may belong to a row that the other conditions rule out.
            let careful = plan_for(&Query { arithmetic: Arithmetic::Delayed, ..rule.body.clone() })?;
            outcome = self.run(rule, plan.insert(careful), frame);
        }
        outcome.map_err(|fault| fault.or_at(rule.span))
    }

    fn run(&mut self, rule: &Rule, plan: &Plan, frame: &mut Vec<Value>) -> Fallible<()> {
        let (join, mut row) = (self.join, Tuple::new());
        let may_be_endless =
            self.round > 0 && self.growing[rule.target].relation.sort.is_empty() && rule.makes_values();
        join.each(plan, frame, |frame| {
            row.clear();
            match Expr::extend(&mut row, &rule.args, frame, join.universe) {
                Err(miss) if join.is_strict => return Err(miss.into()),
                Ok(()) if self.growing[rule.target].add(&row, join.universe) => self.derived += 1,
                _ => return Ok(true),
            }
            if self.derived > self.limits.ground {
                return Err(Diagnostic::limit("this rule derives too many tuples", self.limits.ground, "--max-ground")
                    .placed(rule.span)
                    .into());
            }
            if may_be_endless {
                self.check_progress(&row).map_err(|error| error.placed(rule.span))?;
            }
            Ok(true)
        })
    }

    /// Untyped recursion can build new terms for ever; these are the three ways in which it shows.
    fn check_progress(&self, row: &[Value]) -> Result<(), Diagnostic> {
        const ROUNDS_PER_DEPTH: usize = 10;
        const ELEMENTS_PER_TUPLE: u64 = 10;
        let endless = "the recursion through this rule does not seem to end";
        let (rounds, tuples) =
            (self.limits.depth.saturating_mul(ROUNDS_PER_DEPTH), self.limits.domain / ELEMENTS_PER_TUPLE);
        let too_deep = |Extent { depth, size }: Extent| {
            depth as usize > self.limits.nesting || size as usize / 100 > self.limits.nesting
        };
        if self.round > rounds {
            Err(Diagnostic::limit(endless, format!("{rounds} rounds"), "--max-depth"))
        } else if self.derived > tuples {
            Err(Diagnostic::limit(endless, format!("{tuples} facts"), "--max-domain"))
        } else if row.iter().any(|&value| value.as_small().is_none() && too_deep(self.join.universe.extent(value))) {
            Err(Diagnostic::limit(endless, format!("terms nested {} deep", self.limits.nesting), "--max-nesting"))
        } else {
            Ok(())
        }
    }
}

/// A target while it grows.
struct Growing {
    relation: Arc<Relation>,
    /// The rows of the last round.
    latest: Arc<Relation>,
    /// Whether a later round reads the whole relation. If none does, it is sorted only at the end.
    is_read: bool,
    seen: Seen,
    fresh: Vec<Value>,
    fresh_rows: usize,
    total_rows: usize,
}

enum Seen {
    /// One bit for each tuple of the sort.
    Bits(Vec<u64>),
    Hashed(TupleSet),
}

impl Growing {
    fn new(relation: &Arc<Relation>, join: Join<'_>) -> Growing {
        let (arity, tuples) = (relation.arity, product(&relation.sort));
        let is_typed = relation.sort.len() == arity;
        let seen = if is_typed && tuples <= join.tuning.most_marked_tuples {
            Seen::Bits(vec![0; tuples.div_ceil(64) as usize])
        } else {
            Seen::Hashed(TupleSet::default())
        };
        let latest = Relation::growing_from(&relation.sort, Table::empty(arity));
        let mut growing = Growing {
            relation: relation.clone(),
            latest,
            is_read: false,
            seen,
            fresh: Vec::new(),
            fresh_rows: 0,
            total_rows: 0,
        };
        for row in relation.runs().iter().flat_map(Table::rows) {
            growing.add(row, join.universe);
        }
        (growing.fresh, growing.fresh_rows) = (Vec::new(), 0);
        growing
    }

    /// Whether the row is new and within the sort.
    #[inline]
    fn add(&mut self, row: &[Value], universe: &Universe) -> bool {
        let Some(rank) = rank_of(row, &self.relation.sort, universe) else { return false };
        let is_new = match &mut self.seen {
            Seen::Hashed(set) => set.insert(row).is_new,
            Seen::Bits(words) => {
                let (word, bit) = (&mut words[(rank / 64) as usize], 1 << (rank % 64));
                std::mem::replace(word, *word | bit) & bit == 0
            }
        };
        if is_new {
            self.fresh.extend(row.iter().copied());
            self.fresh_rows += 1;
            self.total_rows += 1;
        }
        is_new
    }

    /// Publishes this round's rows, and says whether there were any.
    fn next_round(&mut self) -> bool {
        let (arity, rows) = (self.relation.arity, std::mem::take(&mut self.fresh_rows));
        if rows > 0 {
            let latest = Table::new(arity, std::mem::take(&mut self.fresh), rows);
            if self.is_read {
                self.relation.add_run(Table::new(arity, latest.cells().to_vec(), rows));
            }
            self.latest.replace(latest);
        }
        rows > 0
    }

    fn finish(self, universe: &Universe) {
        if self.is_read || self.total_rows == self.relation.len() {
            return self.relation.consolidate();
        }
        let cells = match self.seen {
            Seen::Hashed(set) => set.into_cells(),
            Seen::Bits(words) => marked_tuples(&words, &self.relation, self.total_rows, universe),
        };
        self.relation.replace(Table::new(self.relation.arity, cells, self.total_rows));
    }
}

/// Neighbours mostly differ in the last column alone, so the others are worked out only when they change.
fn marked_tuples(words: &[u64], relation: &Relation, rows: usize, universe: &Universe) -> Vec<Value> {
    let Some((last, leading)) = relation.sort.split_last() else { return Vec::new() };
    let mut cells = Vec::with_capacity(rows * relation.arity);
    let (mut prefix, mut ranks_of_prefix) = (vec![Value::default(); leading.len()], 0..0);
    for (at, &word) in words.iter().enumerate() {
        let mut left = word;
        while left != 0 {
            let rank = at as u64 * 64 + u64::from(left.trailing_zeros());
            left &= left - 1;
            if rank >= ranks_of_prefix.end {
                let mut rest = rank / last.len();
                ranks_of_prefix = rest * last.len()..(rest + 1) * last.len();
                for (cell, domain) in prefix.iter_mut().zip(leading).rev() {
                    *cell = domain.value(rest % domain.len(), universe);
                    rest /= domain.len();
                }
            }
            cells.extend(prefix.iter().copied());
            cells.push(last.value(rank - ranks_of_prefix.start, universe));
        }
    }
    cells
}
