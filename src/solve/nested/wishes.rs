//! What the proposals of a level should have as much of as can be.
//!
//! A level with a challenge that asks for a smaller set wishes for a small one. Any other wishes for what makes its
//! model refute most. Wishes only order the search.

use super::challenge::Challenge;
use super::layout::Layout;
use super::proposer::Zeal;
use crate::circuit::{Circuit, Lit, NEGATIVE, POSITIVE, polarities};
use crate::technique::Technique;

/// Links that are mostly about pairs and triples are too many to decide first.
const MOST_LINKS_PER_VARIABLE: usize = 16;
/// After so many timid proposals, a bold one gets its chance again, however often those have failed.
const MOST_TIMID_STEPS: u32 = 8;

pub struct Wishes {
    pub bold: Vec<Lit>,
    pub zeal: Zeal,
    /// The same, but with those turned that a challenge is against. Empty if none is.
    ///
    /// The proposals that are the least step from the worst are then likely to pass, as in deleting one clause of an
    /// unsatisfiable set, and the bold ones to fail. But a bold one that passes saves all those steps.
    timid: Vec<Lit>,
    /// How many timid proposals come before the next bold one, and how many came before the last.
    timid_left: u32,
    timid_run: u32,
}

impl Wishes {
    pub fn of(layout: &Layout, challenges: &[Challenge], circuit: &Circuit) -> Wishes {
        let mut bold: Vec<Lit> = challenges.iter().flat_map(Challenge::wishes).collect();
        let zeal = if bold.is_empty() && layout.order.is_none() { Zeal::Many } else { Zeal::Most };
        if bold.is_empty() {
            bold = match &layout.order {
                Some(order) => order.gains.iter().map(|gain| gain.inner).collect(),
                None if layout.links.len() > MOST_LINKS_PER_VARIABLE * layout.own.len() => Vec::new(),
                None => layout.links.values().map(|link| link.inner).collect(),
            };
        }
        bold.sort_unstable();
        bold.dedup_by_key(|wish| wish.var());
        let timid = turned_where_opposed(&bold, challenges, circuit);
        Wishes { timid_left: u32::from(!timid.is_empty()), timid_run: 0, bold, zeal, timid }
    }

    pub fn current(&self) -> &[Lit] {
        if self.timid_left > 0 { &self.timid } else { &self.bold }
    }

    /// After a proposal by the current ones has been examined.
    pub fn note(&mut self, has_passed: bool) {
        if self.timid_left > 0 {
            Technique::TimidProposal.note();
            self.timid_left -= 1;
        } else if !self.timid.is_empty() {
            self.timid_run = if has_passed { 0 } else { (self.timid_run + 1).min(MOST_TIMID_STEPS) };
            self.timid_left = self.timid_run;
        }
    }
}

fn turned_where_opposed(wishes: &[Lit], challenges: &[Challenge], circuit: &Circuit) -> Vec<Lit> {
    let others = challenges.iter().map(Challenge::posed).filter(|posed| posed.inner.order.is_none());
    let pulls: Vec<Lit> = others.flat_map(|posed| posed.pulls().chain(posed.givens_read_both_ways())).collect();
    let polarities = polarities(circuit, &pulls);
    let is_opposed = |wish: &Lit| polarities[wish.index()] == if wish.is_positive() { NEGATIVE } else { POSITIVE };
    if !wishes.iter().any(is_opposed) {
        return Vec::new();
    }
    wishes.iter().map(|wish| wish.signed(!is_opposed(wish))).collect()
}
