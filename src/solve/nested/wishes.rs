//! What the proposals of a level should have as much of as can be.
//!
//! A level with a challenge that asks for a smaller set wishes for a small one. Any other wishes for what makes its
//! model refute most. Wishes only order the search.

use super::challenge::Challenge;
use super::layout::Layout;
use super::proposer::Zeal;
use crate::circuit::{Circuit, Lit, NEGATIVE, POSITIVE, polarities};
use crate::technique::Technique;
use crate::tuning::Tuning;

/// Links that are mostly about pairs and triples are too many to decide first.
const MOST_LINKS_PER_VARIABLE: usize = 16;

pub struct Wishes {
    pub bold: Vec<Lit>,
    pub zeal: Zeal,
    /// The same, but with those turned that a challenge is against. Empty if none is.
    ///
    /// The proposals that are the least step from the worst are then likely to pass, as in deleting one clause of an
    /// unsatisfiable set, and the bold ones to fail. But a bold one that passes saves all those steps.
    timid: Vec<Lit>,
    /// How much more work the bold proposals have taken than the timid ones. The two kinds get equal shares.
    bold_excess: i64,
    /// How many bold ones come before that. Where they converge at all they do so soon, and each timid step may cost as
    /// much as their last.
    bold_openings: u32,
}

impl Wishes {
    pub fn of(layout: &Layout, challenges: &[Challenge], circuit: &Circuit, tuning: &Tuning) -> Wishes {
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
        // What the outermost level proposes timidly, the level that beats it improves on.
        let bold_openings = if layout.is_outermost { 0 } else { tuning.bold_openings };
        Wishes { bold_excess: 0, bold_openings, bold, zeal, timid }
    }

    fn is_timid(&self) -> bool {
        self.bold_openings == 0 && self.bold_excess >= 0 && !self.timid.is_empty()
    }

    pub fn current(&self) -> &[Lit] {
        if self.is_timid() { &self.timid } else { &self.bold }
    }

    /// Counts what it took to make a proposal by the current ones, and to examine it.
    pub fn charge(&mut self, work: u64) {
        if self.bold_openings > 0 {
            self.bold_openings -= 1;
        } else if self.is_timid() {
            Technique::TimidProposal.note();
            self.bold_excess -= work as i64;
        } else {
            self.bold_excess += work as i64;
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
