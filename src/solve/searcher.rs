//! Finds and improves the models of a space: by the race for one block, or else by the rivalry for several.

use super::Answer;
use super::first_model::first_model;
use super::race::Race;
use super::rivals::Rivalry;
use super::session::Use;
use super::space::Space;
use crate::circuit::{Cost, Lit, Var};
use crate::source::Fallible;

pub enum Searcher {
    Race(Box<Race>),
    Session(Box<DigitSearch>),
}

/// Settles the costs, which are single variables, one by one. The solver keeps what it learns, since only units are
/// ever added.
pub struct DigitSearch {
    space: Space,
    pub session: Rivalry,
    settled: Vec<i128>,
    /// What gave the last answer.
    method: String,
}

impl Searcher {
    pub fn new(space: &Space, usage: Use) -> Fallible<Searcher> {
        let Space { prefix, costs, .. } = space;
        let is_one_block = prefix.iter().all(|block| block.quantifier.is_exists());
        if is_one_block && space.has_choice_of_method() {
            return Ok(Searcher::Race(Box::new(Race::new(space)?)));
        }
        assert!(costs.iter().all(|cost| cost.terms.len() == 1), "the costs of several blocks are spelt as digits");
        Ok(Searcher::Session(Box::new(DigitSearch {
            space: space.clone(),
            session: Rivalry::new(space, usage)?,
            settled: Vec::new(),
            method: String::new(),
        })))
    }

    /// The clause must be over the outermost block, and that existential.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        match self {
            Searcher::Race(race) => race.add_clause(clause),
            Searcher::Session(search) => search.session.add_clause(clause),
        }
    }

    /// `preferred` are values that it had best try first.
    pub fn solve(&mut self, assumptions: &[Lit], preferred: &[Lit]) -> Fallible<Answer> {
        match self {
            Searcher::Race(race) => Ok(race.solve(assumptions, preferred)?),
            Searcher::Session(search) => search.solve(assumptions, preferred),
        }
    }

    /// For a new one: any model, with no regard for the costs.
    pub fn start(&mut self) -> Fallible<Answer> {
        if let Searcher::Session(search) = self
            && let Some((answer, method)) = first_model(&search.space)?
        {
            search.method = method;
            return Ok(answer);
        }
        self.solve(&[], &[])
    }

    /// A better model than `last`, the one that it gave last. Once there is none, it only gives models as good as that.
    pub fn improve(&mut self, last: &Answer) -> Fallible<Option<Answer>> {
        match self {
            Searcher::Race(race) => Ok(race.improve()?),
            Searcher::Session(search) => search.improve(last),
        }
    }

    /// For a new one: a best model, after which it only gives such.
    pub fn optimise(&mut self) -> Fallible<Answer> {
        let mut best = self.start()?;
        while best.truth
            && let Some(better) = self.improve(&best)?
        {
            best = better;
        }
        Ok(best)
    }

    /// For a new one, where the least costs are known.
    pub fn settle(&mut self, least_costs: &[i128]) {
        for &least in least_costs {
            match self {
                Searcher::Race(race) => race.settle(least),
                Searcher::Session(search) => search.settle(least > 0),
            }
        }
    }

    /// Costs that no model is lexicographically below.
    pub fn bounds(&self) -> Vec<i128> {
        match self {
            Searcher::Race(race) => race.bounds(),
            Searcher::Session(search) => {
                search.settled.iter().copied().chain(std::iter::repeat(0)).take(search.space.costs.len()).collect()
            }
        }
    }

    /// What gave the last answer, for statistics.
    pub fn method(&self) -> String {
        match self {
            Searcher::Race(race) => race.method(),
            Searcher::Session(search) => search.method.clone(),
        }
    }
}

impl DigitSearch {
    fn solve(&mut self, assumptions: &[Lit], preferred: &[Lit]) -> Fallible<Answer> {
        let answer = self.session.solve(assumptions, preferred);
        self.method = self.session.method();
        answer
    }

    fn improve(&mut self, best: &Answer) -> Fallible<Option<Answer>> {
        while let Some(cost) = self.space.costs.get(self.settled.len()) {
            let is_incurred = cost.of(|lit| best.holds(lit)) > 0;
            if is_incurred {
                let better = self.solve(&[!cost.terms[0].lit], &[])?;
                if better.truth {
                    return Ok(Some(better));
                }
            }
            self.settle(is_incurred);
        }
        Ok(None)
    }

    fn settle(&mut self, is_incurred: bool) {
        if !Cost::next_is_waived(&self.space.costs, &self.settled) {
            self.session.add_clause(&[self.space.costs[self.settled.len()].terms[0].lit.signed(is_incurred)]);
        }
        self.settled.push(is_incurred.into());
    }
}

/// Solves a space that is asked nothing else, with no regard for its costs.
pub fn any_model(space: &Space) -> Fallible<Answer> {
    Searcher::new(space, Use::Once)?.solve(&[], &[])
}

/// The variables that tell models apart.
#[derive(Clone)]
pub struct Shown {
    /// Those in the matrix.
    pub constrained: Vec<Var>,
    /// Those that are free to take any value.
    pub unconstrained: Vec<Var>,
}

impl Shown {
    pub fn new(vars: Vec<Var>, space: &Space) -> Shown {
        let is_used = space.qbf.used();
        let (constrained, unconstrained) = vars.into_iter().partition(|&var| is_used[var as usize]);
        Shown { constrained, unconstrained }
    }
}
