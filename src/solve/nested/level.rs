//! One level: it proposes a model, has the levels within look for counterexamples, and learns from each that they find.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use super::Surroundings;
use super::challenge::{Challenge, Lessons};
use super::layout::Layout;
use super::proposer::{Proposer, Zeal};
use super::wishes::Wishes;
use crate::arrange::Arrange;
use crate::circuit::{Circuit, Lit, Qbf, Side, Var};
use crate::solve::meter::Halting;
use crate::source::deeper;
use crate::technique::Technique;

pub struct Level {
    pub layout: Rc<Layout>,
    pub proposer: Proposer,
    /// The cheaper first.
    pub challenges: Vec<Challenge>,
    /// A variable without which its order need not be strict.
    pub is_strict: Lit,
    /// Whether a proposal with the most wishes meets its only challenge, as long as nothing is assumed. Whoever adds a
    /// clause that could rule out a model, but not one with fewer wishes, has to clear it.
    pub is_met_by_wishes: bool,
    pub wishes: Wishes,
    /// The nodes that read a given, in order, and the other nodes that those read.
    mixed: Vec<Var>,
    boundary: Vec<Var>,
    /// What it has last added to the memory of all levels.
    bytes: usize,
    around: Rc<Surroundings>,
}

/// A model of an inner level, as far as the level around can learn from it.
pub struct Win {
    boundary: Vec<bool>,
    /// Each claim that holds, with literals under which it always does.
    reasons: Vec<(Lit, Rc<[Lit]>)>,
}

impl Level {
    /// The one solver of all quantifiers with this layout.
    pub fn shared(layout: &Rc<Layout>, around: &Rc<Surroundings>) -> Halting<Rc<RefCell<Level>>> {
        if let Some(level) = around.levels.borrow().get(&Rc::as_ptr(layout)).and_then(Weak::upgrade) {
            Technique::SharedLevel.note();
            return Ok(level);
        }
        let level = Rc::new(RefCell::new(Level::new(layout.clone(), around)?));
        around.levels.borrow_mut().insert(Rc::as_ptr(layout), Rc::downgrade(&level));
        Ok(level)
    }

    pub fn new(layout: Rc<Layout>, around: &Rc<Surroundings>) -> Halting<Level> {
        let mut qbf = Qbf { circuit: layout.circuit.clone(), clauses: layout.clauses.clone(), ..Qbf::default() };
        let mut challenges = Vec::new();
        for number in 0..layout.posed.len() {
            challenges.push(Challenge::new(&layout, number, &mut qbf, around)?);
        }
        challenges.arrange_by_key(Challenge::rank);
        let is_met_by_wishes = match &challenges[..] {
            [only] if layout.is_outermost => only.is_met_by_wishes(&mut qbf, around)?,
            _ => false,
        };
        let is_strict = qbf.circuit.variable(0);
        if let Some(order) = &layout.order {
            qbf.clauses.push(&[!is_strict, order.strictness]);
        }
        let (mixed, boundary) = mixed_nodes(&layout);
        let mut outputs: Vec<Lit> = boundary.iter().copied().map(Lit::positive).collect();
        outputs.extend(challenges.iter().flat_map(Challenge::outputs));
        let pairs = layout.order.iter().flat_map(|order| &order.gains).chain(layout.links.values());
        outputs.extend(pairs.filter(|_| layout.order.is_some()).map(|pair| pair.inner));
        let wishes = Wishes::of(&layout, &challenges, &qbf.circuit, around.meter.tuning());
        outputs.extend(&wishes.bold);
        let proposer = Proposer::new(qbf, &outputs, &around.meter, &around.budget)?;
        around.meter.tick(20 * proposer.size())?;
        let around = around.clone();
        Ok(Level {
            layout,
            proposer,
            challenges,
            is_strict,
            is_met_by_wishes,
            wishes,
            mixed,
            boundary,
            bytes: 0,
            around,
        })
    }

    /// Whether it has a model that no challenge refutes. The proposer then has that. Any `wishes` replace its own.
    pub fn solve(&mut self, assumptions: &[Lit], wishes: Option<&[Lit]>) -> Halting<bool> {
        self.search(assumptions, wishes, self.is_met_by_wishes && assumptions.is_empty())
    }

    /// The same with no assumptions, but it keeps to the wishes in `held` for as long as it can. Those stay on the trail
    /// from model to model, and are not propagated again. It takes out the ones that it has to give up.
    pub fn solve_holding(&mut self, held: &mut Vec<Lit>) -> Halting<bool> {
        while !self.search(held, None, self.is_met_by_wishes)? {
            let count = held.len();
            held.retain(|&wish| !self.proposer.is_to_blame(wish));
            if held.len() == count {
                return Ok(false);
            }
            Technique::ReleasedWish.note();
        }
        Ok(true)
    }

    fn search(&mut self, assumptions: &[Lit], wishes: Option<&[Lit]>, needs_no_check: bool) -> Halting<bool> {
        let mut adopted: Option<Vec<Lit>> = None;
        loop {
            self.proposer.drop_idle_copies()?;
            self.around.count_memory(&mut self.bytes, self.proposer.bytes())?;
            let started = self.around.meter.spent();
            let zeal = if wishes.is_some() { Zeal::Many } else { self.wishes.zeal };
            let wishes = adopted.as_deref().or(wishes).unwrap_or(self.wishes.current());
            if !self.proposer.solve(assumptions, wishes, zeal)? {
                return Ok(false);
            }
            if needs_no_check {
                Technique::MinimalByWishes.note();
                return Ok(true);
            }
            let Lessons { clauses, better } = deeper(|| self.examine())?;
            self.wishes.charge(self.around.meter.spent() - started);
            if clauses.is_empty() {
                return Ok(true);
            }
            for clause in &clauses {
                self.proposer.learn(clause);
            }
            adopted = better;
        }
    }

    /// All challenges of one rank are examined, so that independent ones are learnt from in one round.
    fn examine(&mut self) -> Halting<Lessons> {
        let mut lessons = Lessons::default();
        for alike in self.challenges.chunk_by_mut(|one, other| one.rank() == other.rank()) {
            for challenge in alike {
                challenge.examine(&mut self.proposer, &mut lessons, &self.around)?;
            }
            if !lessons.clauses.is_empty() {
                break;
            }
        }
        Ok(lessons)
    }

    /// After a true answer.
    pub fn win(&mut self) -> Win {
        let holds = self.proposer.model();
        let met = self.challenges.iter().filter(|challenge| holds(challenge.claim()));
        Win {
            boundary: self.boundary.iter().map(|&node| holds(Lit::positive(node))).collect(),
            reasons: met.map(|challenge| (challenge.claim(), challenge.reason())).collect(),
        }
    }

    /// Literals of `target` under which the same move wins again. `givens` are what its givens stand for there.
    pub fn conditions(&self, win: &Win, givens: &[Lit], target: &mut Circuit) -> Halting<Vec<Lit>> {
        let (layout, mut work) = (&*self.layout, 0);
        let mut images = vec![Lit::FALSE; layout.circuit.len()];
        images[0] = Lit::TRUE;
        for (given, &image) in layout.givens.iter().zip(givens) {
            images[given.lit.index()] = image;
        }
        for (&node, &value) in self.boundary.iter().zip(&win.boundary) {
            images[node as usize] = Lit::constant(value);
        }
        let reasons: hashbrown::HashMap<Var, &[Lit]> =
            win.reasons.iter().map(|(claim, reason)| (claim.var(), &**reason)).collect();
        let mut inputs = Vec::new();
        for &node in &self.mixed {
            inputs.clear();
            if !layout.circuit.is_variable(node) {
                inputs.extend(layout.circuit.inputs(node).iter().map(|input| input.mapped(&images)));
                images[node as usize] = target.apply(&layout.circuit.function(node), &mut inputs);
            } else if let Some(reason) = reasons.get(&node) {
                images[node as usize] = target.all(reason.iter().map(|lit| lit.mapped(&images)));
            }
            work += 2 + inputs.len();
        }
        self.around.meter.tick(work)?;
        let open = layout.goal().into_iter().filter(|conjunct| layout.sides[conjunct.index()] != Side::Inner);
        Ok(open.map(|conjunct| conjunct.mapped(&images)).filter(|&image| image != Lit::TRUE).collect())
    }
}

impl Win {
    /// The literals that its claims depend on.
    pub fn needs(&self) -> impl Iterator<Item = Lit> {
        self.reasons.iter().flat_map(|(_, reason)| reason.iter().copied())
    }
}

fn mixed_nodes(layout: &Layout) -> (Vec<Var>, Vec<Var>) {
    let is_inner = |node: &Var| layout.sides[*node as usize] == Side::Inner;
    let is_given = |node: &Var| layout.sides[*node as usize] == Side::Outer && layout.circuit.is_variable(*node);
    let mixed: Vec<Var> = (1..layout.circuit.len() as Var).filter(|node| !is_inner(node) && !is_given(node)).collect();
    let posed = layout.posed.iter().filter(|posed| !is_inner(&posed.claim.var())).flat_map(|posed| &posed.givens);
    let read = mixed.iter().flat_map(|&node| layout.circuit.inputs(node)).chain(posed);
    let mut boundary: Vec<Var> = read.map(|lit| lit.var()).filter(is_inner).collect();
    boundary.sort_unstable();
    boundary.dedup();
    (mixed, boundary)
}
