//! Reads the goal of a quantifier over relations as rules that force tuples, and checks that forcing can only break.
//!
//! Each relation has a direction: rules put tuples into it, or take them out. The rules have a least solution in those
//! directions. If any solution passes the checks, then that one does too. A clause which says that each forced tuple
//! has a reason, as half of an equation does, holds of the least solution anyway, if every rule gives such a reason.

use super::clauses::{Clause, Depth};
use super::copying::{Workshop, quantified};
use super::definitions::has_symbol;
use crate::arrange::Arrange;
use crate::connectives::{Quantifier, Sign};
use crate::logic::{Formula, SymbolRef, Term, TypedVariable};
use crate::source::Span;

/// All directions are tried for up to this many relations together, and for more only the two in which they agree.
const MOST_MIXED: usize = 4;

#[derive(Clone, Copy)]
pub struct Forced {
    pub symbol: SymbolRef,
    /// That of the heads of its rules: positive for a least relation, and negative for a greatest.
    pub sign: Sign,
}

/// Its first disjunct is its head.
#[derive(Clone)]
pub struct Rule {
    pub clause: Clause,
    pub is_recursive: bool,
}

impl Rule {
    pub fn head(&self) -> (SymbolRef, &[Term]) {
        let Formula::Atom { symbol, args, .. } = &self.clause.disjuncts[0] else { unreachable!("a head is an atom") };
        (*symbol, args)
    }
}

/// A goal under one choice of directions.
pub struct Reading {
    pub forced: Vec<Forced>,
    pub rules: Vec<Rule>,
    pub checks: Vec<Clause>,
    /// The clauses that are neither, and that the least solution may break.
    pub obstacles: Vec<Clause>,
}

impl Reading {
    pub fn symbols(&self) -> Vec<SymbolRef> {
        self.forced.iter().map(|forced| forced.symbol).collect()
    }

    pub fn is_recursive(&self) -> bool {
        self.rules.iter().any(|rule| rule.is_recursive)
    }
}

fn directions(symbols: &[SymbolRef]) -> Vec<Vec<Forced>> {
    let directed = |sign: &dyn Fn(usize) -> Sign| {
        symbols.iter().enumerate().map(|(at, &symbol)| Forced { symbol, sign: sign(at) }).collect()
    };
    if symbols.len() > MOST_MIXED {
        return vec![directed(&|_| Sign::Positive), directed(&|_| Sign::Negative)];
    }
    (0..1 << symbols.len()).map(|bits| directed(&|at| Sign::of(bits >> at & 1 == 0))).collect()
}

/// Whether the symbols stand only in atoms, under junctions and first-order quantifiers, as a recursive call must.
fn is_plain(formula: &Formula, symbols: &[SymbolRef]) -> bool {
    match formula {
        Formula::Atom { args, .. } => !args.iter().any(|arg| is_in_term(arg, symbols)),
        Formula::Junction(..) | Formula::FirstOrder(..) => {
            formula.children().iter().all(|part| is_plain(part, symbols))
        }
        _ => !has_symbol(formula, symbols),
    }
}

fn is_in_term(term: &Term, symbols: &[SymbolRef]) -> bool {
    symbols.iter().any(|symbol| matches!(symbol, SymbolRef::Local(slot) if term.mentions(*slot)))
}

impl Workshop<'_> {
    /// One for each choice of directions, with the fewest obstacles first. None if unfolding has used up the effort.
    pub fn readings(&mut self, goal: &Formula, symbols: &[SymbolRef], span: Span) -> Vec<Reading> {
        let mut clauses = self.clauses(goal, symbols, Depth::Guards, span);
        if self.is_exhausted() {
            return Vec::new();
        }
        self.drop_refuted_disjuncts(&mut clauses, symbols);
        let mut readings: Vec<Reading> =
            directions(symbols).into_iter().map(|forced| self.read(&clauses, forced)).collect();
        readings.arrange_by_key(|reading| reading.obstacles.len());
        readings
    }

    /// Beside `S <= P`, `S != P` can only mean that P has more.
    fn drop_refuted_disjuncts(&mut self, clauses: &mut [Clause], symbols: &[SymbolRef]) {
        for at in (0..clauses.len()).filter(|&at| clauses[at].vars.is_empty()).collect::<Vec<usize>>() {
            let (span, mut kept) = (clauses[at].span, Vec::new());
            for disjunct in clauses[at].disjuncts.clone() {
                let others = || clauses[..at].iter().chain(&clauses[at + 1..]);
                let is_refuted = has_symbol(&disjunct, symbols) && {
                    let denial = self.clauses(&!disjunct.clone(), symbols, Depth::Guards, span);
                    denial.iter().all(|part| others().any(|other| self.subsumes(other, part)))
                };
                kept.extend((!is_refuted).then_some(disjunct));
            }
            clauses[at].disjuncts = kept;
        }
    }

    fn read(&mut self, clauses: &[Clause], forced: Vec<Forced>) -> Reading {
        let mut reading = Reading { forced, rules: Vec::new(), checks: Vec::new(), obstacles: Vec::new() };
        let mut others = Vec::new();
        for clause in clauses {
            if self.helped_disjuncts(clause, &reading.forced).is_empty() {
                reading.checks.push(clause.clone());
            } else if self.add_cases(clause, &mut reading).is_none() {
                others.push(clause);
            }
        }
        for clause in others {
            if !self.is_given_by_rules(clause, &reading.rules, &reading.forced) {
                reading.obstacles.push(clause.clone());
            }
        }
        reading
    }

    /// The positions of the disjuncts that forcing a tuple can make true.
    fn helped_disjuncts(&self, clause: &Clause, forced: &[Forced]) -> Vec<usize> {
        let is_helped =
            |disjunct: &Formula| forced.iter().any(|own| self.trend(disjunct, own.symbol).is_helped_by(own.sign));
        (0..clause.disjuncts.len()).filter(|&at| is_helped(&clause.disjuncts[at])).collect()
    }

    /// Adds nothing unless each case of the clause is a rule or a check.
    fn add_cases(&mut self, clause: &Clause, reading: &mut Reading) -> Option<()> {
        let (symbols, mut rules, mut checks) = (reading.symbols(), Vec::new(), Vec::new());
        for mut case in self.cases(clause, &symbols) {
            match self.helped_disjuncts(&case, &reading.forced)[..] {
                [] => checks.push(case),
                [head] if matches!(case.disjuncts[head], Formula::Atom { .. }) => {
                    case.disjuncts[..=head].rotate_right(1);
                    case.disjuncts.iter().all(|disjunct| is_plain(disjunct, &symbols)).then_some(())?;
                    let is_recursive = case.disjuncts[1..].iter().any(|disjunct| has_symbol(disjunct, &symbols));
                    rules.push(Rule { clause: case, is_recursive });
                }
                _ => return None,
            }
        }
        reading.rules.extend(rules);
        reading.checks.extend(checks);
        Some(())
    }

    /// Whether the clause asks each forced tuple of one relation for a reason that the body of each of its rules gives.
    pub fn is_given_by_rules(&mut self, clause: &Clause, rules: &[Rule], forced: &[Forced]) -> bool {
        let symbols: Vec<SymbolRef> = forced.iter().map(|own| own.symbol).collect();
        for (at, disjunct) in clause.disjuncts.iter().enumerate() {
            let Formula::Atom { sign, symbol, .. } = disjunct else { continue };
            let Some(vars) = self.distinct_variables(disjunct, &clause.vars) else { continue };
            if !forced.iter().any(|own| own.symbol == *symbol && own.sign != *sign) {
                continue;
            }
            let others = clause.vars.iter().filter(|var| vars.iter().all(|own| own.slot != var.slot));
            let reason = quantified(Quantifier::Forall, others.cloned().collect(), clause.without(at), clause.span);
            let converse = Clause { vars, disjuncts: vec![!disjunct.clone(), !reason], ..clause.clone() };
            let cases = self.cases(&converse, &symbols);
            let mut own_rules = rules.iter().filter(|rule| rule.head().0 == *symbol);
            if own_rules.all(|rule| cases.iter().any(|case| self.subsumes_rule(case, &rule.clause))) {
                return true;
            }
        }
        false
    }

    /// The arguments of an atom, if they are different ones of `vars`, and each has just the elements of its column.
    pub fn distinct_variables(&self, atom: &Formula, vars: &[TypedVariable]) -> Option<Vec<TypedVariable>> {
        let Formula::Atom { symbol, args, .. } = atom else { return None };
        let mut found: Vec<TypedVariable> = Vec::new();
        for (arg, column) in args.iter().zip(&self.signature(*symbol).sort) {
            let var = vars.iter().find(|var| matches!(arg, Term::Var(slot, _) if *slot == var.slot))?;
            if found.iter().any(|earlier| earlier.slot == var.slot) || !self.is_same_type(&var.domain, column) {
                return None;
            }
            found.push(var.clone());
        }
        Some(found)
    }
}
