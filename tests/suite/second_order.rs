//! Fixpoints, minimal sets and independent parts: against brute force, and by the method that each wording should get.

use std::cell::Cell;

use soq::Technique::{self, *};

use crate::common::*;
use crate::oracles::minimality::{Statement, Theme, random_statement};
use crate::oracles::seeds::check;
use crate::questions::compare;

/// Each of `rules` must apply to some statements that are meant for it, and decline some near misses.
fn compare_theme(theme: Theme, cases: u32, rules: &[Technique], others: &[Technique]) {
    let tallies: Vec<[Cell<u32>; 2]> = rules.iter().map(|_| Default::default()).collect();
    reaching(others, || {
        check(cases, |rng, size| {
            let Statement { text, models, is_near_miss } = random_statement(rng, size, theme);
            let before: Vec<u64> = rules.iter().map(|rule| rule.uses()).collect();
            ground("s.soq", &text);
            for ((rule, before), [applied, declined]) in rules.iter().zip(before).zip(&tallies) {
                applied.update(|count| count + u32::from(!is_near_miss && rule.uses() > before));
                declined.update(|count| count + u32::from(is_near_miss && rule.uses() == before));
            }
            let are_plain: &[bool] = if rng.u8(..8) == 0 { &[false, true] } else { &[false] };
            compare(&text, &models, are_plain, rng);
        })
    });
    for (rule, tally) in rules.iter().zip(tallies) {
        assert!(tally.iter().all(|count| count.get() >= 3), "{rule:?} applied and declined: {tally:?}");
    }
}

#[test]
fn horn_conditions_equations_and_their_near_misses() {
    compare_theme(Theme::Fixpoint, 300, &[EliminatedQuantifier, PinnedRelation], &[MergedInstances]);
}

#[test]
fn monotone_properties_and_their_near_misses() {
    compare_theme(
        Theme::Monotone,
        200,
        &[OneElementTests, CountAsStrictness],
        &[ImpliedPremise, SharedSymbol, ClosedPart],
    );
}

#[test]
fn minimal_sets_of_any_property() {
    let others = [
        NestedSearch,
        MinimalByWishes,
        GrownModel,
        DroppedCopies,
        SingleChange,
        LeastChange,
        TimidProposal,
        ShrunkCounterexample,
        BlockedRegion,
    ];
    compare_theme(Theme::Minimal, 300, &[DeletionsAsSubsets, MergedInstances], &others);
}

#[test]
fn minimal_by_derived_sets_several_symbols_and_sums() {
    compare_theme(Theme::Derived, 150, &[], &[SharedMinimum, BlockedRegion, LeastChange, MinimalByWishes]);
}
