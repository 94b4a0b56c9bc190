//! Finds the one conjunct, if there is just one, that keeps a quantifier from a faster method.

use super::clauses::Clause;
use super::copying::Workshop;
use super::horn::{Forced, Reading};
use crate::logic::Formula;
use crate::record::Miss;
use crate::source::Span;

impl Workshop<'_> {
    /// `starts` are where the sentences and definitions begin, in order.
    pub fn misses(&mut self, readings: &[Reading], starts: &[Span]) -> Vec<Miss> {
        let nearly_solved = readings.iter().find(|reading| reading.obstacles.len() == 1 && reading.is_recursive());
        let against_tests = readings.iter().find_map(|reading| self.only_one_not_monotone(reading));
        // A conjunct with a quantifier of its own is no near miss.
        let place = |clause: Option<&Clause>| {
            clause.filter(|clause| !self.is_second_order(&clause.formula())).map(|clause| extent(clause, starts))
        };
        let not_horn = place(nearly_solved.map(|reading| &reading.obstacles[0])).map(Miss::NotHorn);
        not_horn.into_iter().chain(place(against_tests).map(Miss::NotMonotone)).collect()
    }

    /// The position of an obstacle which says that the relations are to go beyond some others, as they are forced.
    pub fn strictness(&mut self, reading: &Reading) -> Option<usize> {
        let turned: Vec<Forced> = reading.forced.iter().map(|own| Forced { sign: !own.sign, ..*own }).collect();
        reading.obstacles.iter().position(|clause| self.compared_with(clause, &turned).is_some())
    }

    /// Where rules only bound the relations, and a conjunct says that they stay short of the bound.
    fn only_one_not_monotone<'r>(&mut self, reading: &'r Reading) -> Option<&'r Clause> {
        let strictness = self.strictness(reading)?;
        let others = reading.obstacles.iter().enumerate().filter(|(at, _)| *at != strictness).map(|(_, clause)| clause);
        let mut blockers = others.chain(reading.rules.iter().filter(|rule| rule.is_recursive).map(|rule| &rule.clause));
        blockers.next().filter(|first| blockers.all(|other| other.span == first.span))
    }
}

/// The text of a clause: its quantifier, or else its disjuncts as far as they are in the statement of the last.
fn extent(clause: &Clause, starts: &[Span]) -> Span {
    let statement = |span: &Span| starts.partition_point(|start| (start.file, start.start) <= (span.file, span.start));
    let mut spans = Vec::new();
    for disjunct in clause.disjuncts.iter().filter(|_| clause.vars.is_empty()) {
        collect_spans(disjunct, &mut spans);
    }
    let Some(last) = spans.last().map(|span| (span.file, statement(span))) else { return clause.span };
    spans.retain(|span| (span.file, statement(span)) == last);
    let hull = |hull: Span, span: Span| Span { start: hull.start.min(span.start), end: hull.end.max(span.end), ..hull };
    spans.into_iter().reduce(hull).expect("the last is among them")
}

fn collect_spans(formula: &Formula, spans: &mut Vec<Span>) {
    match formula {
        Formula::Atom { span, .. } => spans.push(*span),
        Formula::Call(_, call) => spans.push(call.span),
        Formula::FirstOrder(_, scope) => spans.push(scope.site.span),
        Formula::Compare { .. } => formula.walk(&mut |_| {}, &mut |term| {
            if let Some(scope) = term.scope() {
                spans.push(scope.site.span);
            }
        }),
        _ => formula.children().iter().for_each(|child| collect_spans(child, spans)),
    }
}
