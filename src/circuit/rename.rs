//! Renames quantified variables apart, so that each group has one gate, at one polarity.
//!
//! A quantifier gate that is needed at both polarities (under `<=>`, or in a count) is copied under
//! fresh names. Uses at one polarity go on sharing a gate: the formula is monotone in it, so it can be
//! pulled out of all of them at once. A `Let` becomes an existential gate at either polarity.

use std::rc::Rc;

use hashbrown::HashMap;

use super::free_groups::FreeGroups;
use super::{Circuit, Group, Lit, Node, Var};
use crate::budget::{Budget, Limits};
use crate::connectives::Sign;
use crate::source::{Diagnostic, Fallible};

/// Old and new names of the renamed groups that are free in a node, sorted.
type Renaming = Rc<[(Group, Group)]>;

/// A node at one polarity, with the renaming in force there.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Use {
    var: Var,
    polarity: Sign,
    renaming: Renaming,
}

/// A variable that renaming apart has made.
#[derive(Clone, Copy, Debug)]
pub struct Copied {
    pub copy: Var,
    pub original: Var,
}

/// Each fresh group and variable, with the one that it copies.
#[derive(Debug, Default)]
pub struct Copies {
    pub groups: HashMap<Group, Group>,
    pub vars: Vec<Copied>,
}

struct Renamer<'a> {
    circuit: &'a mut Circuit,
    free: &'a FreeGroups,
    /// Groups whose own name is spoken for.
    taken: Vec<bool>,
    done: HashMap<Use, Lit>,
    fresh: HashMap<(Var, Group), Lit>,
    copies: Copies,
}

enum Task {
    Open(Use),
    /// `bound` is the new name of the group that the gate binds.
    Build {
        wanted: Use,
        inputs: Vec<Use>,
        bound: Option<Group>,
    },
}

pub fn rename_apart(
    circuit: &mut Circuit,
    roots: &mut [Lit],
    free: &FreeGroups,
    limits: &Limits,
    budget: &Budget,
) -> Fallible<Copies> {
    let taken = free.at_roots(roots, circuit.group_count());
    let mut renamer =
        Renamer { circuit, free, taken, done: HashMap::new(), fresh: HashMap::new(), copies: Copies::default() };
    let none: Renaming = Rc::from([]);
    for root in roots.iter_mut().filter(|root| free.quantified[root.index()]) {
        let wanted = renamer.use_of(*root, Sign::Positive, &none);
        let mut tasks = vec![Task::Open(wanted.clone())];
        while let Some(task) = tasks.pop() {
            budget.check()?;
            if renamer.circuit.size() as u64 > limits.ground {
                let what = "copying the quantifiers that are needed at both polarities makes the formula too large";
                return Err(Diagnostic::limit(what, limits.ground, "--max-ground").into());
            }
            match task {
                Task::Open(wanted) => renamer.open(wanted, &mut tasks),
                Task::Build { wanted, inputs, bound } => renamer.build(wanted, &inputs, bound),
            }
        }
        *root = renamer.done[&wanted].signed(root.is_positive());
    }
    Ok(renamer.copies)
}

impl Renamer<'_> {
    /// Forgets what cannot matter to `lit`, so that as many uses as possible share its copy.
    fn use_of(&self, lit: Lit, outer: Sign, renaming: &Renaming) -> Use {
        let matters = |&(group, _): &(Group, Group)| self.free.mentions(lit, group);
        let renaming = if renaming.iter().all(matters) {
            renaming.clone()
        } else {
            renaming.iter().copied().filter(matters).collect()
        };
        let polarity = if self.free.quantified[lit.index()] { lit.sign().under(outer) } else { Sign::Positive };
        Use { var: lit.var(), polarity, renaming }
    }

    fn open(&mut self, wanted: Use, tasks: &mut Vec<Task>) {
        if self.done.contains_key(&wanted) {
            return;
        }
        let Use { var, polarity, mut renaming } = wanted.clone();
        if renaming.is_empty() && !self.free.quantified[var as usize] {
            self.done.insert(wanted, Lit::positive(var));
            return;
        }
        let inputs = self.circuit.inputs(var).to_vec();
        let mut bound = None;
        match self.circuit.node(var) {
            Node::Variable(_) => {
                let (_, group) = renaming[0];
                let copy = *self.fresh.entry((var, group)).or_insert_with(|| {
                    let copy = self.circuit.variable(group);
                    self.copies.vars.push(Copied { copy: copy.var(), original: var });
                    copy
                });
                self.done.insert(wanted, copy);
                return;
            }
            Node::Exists(group) | Node::Let(group) if self.free.mentions(inputs[inputs.len() - 1], group) => {
                let name = self.claim(group);
                if name != group {
                    let mut extended = renaming.to_vec();
                    extended.insert(extended.partition_point(|&(old, _)| old < group), (group, name));
                    renaming = extended.into();
                }
                bound = Some(name);
            }
            _ => {}
        }
        let mut uses: Vec<Use> = inputs.iter().map(|&input| self.use_of(input, polarity, &renaming)).collect();
        if let Node::Let(_) = self.circuit.node(var) {
            // The constraint is a conjunct at either polarity, and is dropped if the body does not need it.
            uses[0] = if bound.is_some() { self.use_of(inputs[0], Sign::Positive, &renaming) } else { uses[1].clone() };
        }
        tasks.push(Task::Build { wanted, inputs: uses.clone(), bound });
        tasks.extend(uses.into_iter().rev().map(Task::Open));
    }

    fn claim(&mut self, group: Group) -> Group {
        if !std::mem::replace(&mut self.taken[group as usize], true) {
            return group;
        }
        let fresh = self.circuit.new_group();
        self.copies.groups.insert(fresh, group);
        fresh
    }

    fn build(&mut self, wanted: Use, uses: &[Use], bound: Option<Group>) {
        let Use { var, polarity, .. } = wanted;
        let signs = self.circuit.inputs(var).iter().map(|input| input.is_positive());
        let mut inputs: Vec<Lit> = uses.iter().zip(signs).map(|(used, sign)| self.done[used].signed(sign)).collect();
        let gate = match (self.circuit.node(var), bound) {
            (Node::Exists(_), Some(group)) => self.circuit.exists(group, inputs[0]),
            (Node::Let(_), Some(group)) => {
                let body = self.circuit.and(inputs[0], inputs[1].under(polarity));
                self.circuit.exists(group, body).under(polarity)
            }
            (Node::Let(_), None) => inputs[1],
            _ => self.circuit.apply(&self.circuit.function(var), &mut inputs),
        };
        self.done.insert(wanted, gate);
    }
}
