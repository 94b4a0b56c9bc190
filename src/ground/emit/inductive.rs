//! Inductive definitions that the data does not decide: circuits for the atoms that are asked for.

use super::Emitter;
use super::unfolding::GroundCall;
use crate::circuit::Lit;
use crate::data::{Tuple, Value};
use crate::ground::encode::Recursion;
use crate::ground::store::{Contents, InstanceId};
use crate::source::{Diagnostic, Fallible};

/// Tells one search from all others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Epoch(u32);

/// The searches for the atoms that one atom depends on. Until its search ends, each is a placeholder variable.
#[derive(Default)]
pub struct Exploration {
    /// The innermost search. Those around it are of callers, whose atoms it cannot reach.
    current: Option<Search>,
    searches_begun: u32,
}

struct Search {
    epoch: Epoch,
    component: usize,
    /// The relation and function arguments of the definitions.
    symbols: Tuple,
    atoms: Vec<Placeholder>,
    placeholders_read: u64,
}

#[derive(Clone, Copy)]
struct Placeholder {
    instance: InstanceId,
    /// The number of the atom in its instance.
    number: usize,
    lit: Lit,
}

impl Exploration {
    /// Whether a result from this epoch is still good. Reusing it counts as reading its placeholders.
    pub fn reuses(&mut self, epoch: Option<Epoch>) -> bool {
        match (epoch, &mut self.current) {
            (None, _) => true,
            (Some(epoch), Some(search)) if search.epoch == epoch => {
                search.placeholders_read += 1;
                true
            }
            _ => false,
        }
    }

    /// Whether the atoms of this component of definitions are being searched.
    pub fn is_within(&self, component: usize) -> bool {
        self.current.as_ref().is_some_and(|search| search.component == component)
    }

    pub fn mark(&self) -> Option<u64> {
        self.current.as_ref().map(|search| search.placeholders_read)
    }

    /// The current epoch, if a placeholder has been read since `mark` was taken.
    pub fn epoch_read_since(&self, mark: Option<u64>) -> Option<Epoch> {
        self.current.as_ref().filter(|search| Some(search.placeholders_read) != mark).map(|search| search.epoch)
    }
}

impl Emitter<'_> {
    /// An atom of a definition that the data does not decide.
    pub(super) fn derived_atom(&mut self, id: InstanceId, row: &[Value]) -> Fallible<Lit> {
        let Some(atom) = self.store.derived_atom(id, row, &mut self.matrix.circuit) else { return Ok(Lit::FALSE) };
        let Contents::Derived { application, .. } = &self.store[id].contents else {
            unreachable!("only a definition derives atoms")
        };
        let component = self.setting.theory.definitions[application.definition].component;
        let placeholder = Placeholder { instance: id, number: atom.place.number, lit: atom.lit };
        if let Some(search) = &mut self.exploration.current
            && search.component == component
            && search.symbols == application.symbols
        {
            search.placeholders_read += 1;
            if atom.place.is_new {
                search.atoms.push(placeholder);
            }
        } else if atom.place.is_new {
            self.exploration.searches_begun += 1;
            let (epoch, symbols) = (Epoch(self.exploration.searches_begun), application.symbols.clone());
            let search = Search { epoch, component, symbols, atoms: vec![placeholder], placeholders_read: 0 };
            return self.shared(|emitter| emitter.explore(search));
        }
        Ok(atom.lit)
    }

    /// Grounds the body of every atom that the first depends on, and replaces the placeholders by the fixpoint.
    fn explore(&mut self, search: Search) -> Fallible<Lit> {
        let (outer, mut bodies) = (self.exploration.current.replace(search), Vec::new());
        while let Some(&atom) = self.exploration.current.as_ref().and_then(|search| search.atoms.get(bodies.len())) {
            bodies.push(self.body_of(atom, bodies.len())?);
        }
        let atoms = std::mem::replace(&mut self.exploration.current, outer).expect("it was begun above").atoms;
        let placeholders: Vec<Lit> = atoms.iter().map(|atom| atom.lit).collect();
        let tuning = self.setting.tuning;
        let largest_unrolling =
            if self.quantifiers.depth() == 0 { tuning.largest_unrolling } else { tuning.largest_quantified_unrolling };
        let recursion = Recursion { placeholders: &placeholders, bodies: &bodies, largest_unrolling };
        let solution = self.matrix.encoder().least_fixpoint(&recursion)?;
        for ranks in solution.ranks {
            self.constrain(ranks);
        }
        for (atom, &value) in atoms.iter().zip(&solution.values) {
            self.store.define_atom(atom.instance, atom.number, value);
        }
        Ok(solution.values[0])
    }

    /// `explored` is the number of atoms before it in its search.
    fn body_of(&mut self, atom: Placeholder, explored: usize) -> Fallible<Lit> {
        let (theory, most, instance) = (self.setting.theory, self.setting.limits.depth, &self.store[atom.instance]);
        let Contents::Derived { application, rows, .. } = &instance.contents else {
            unreachable!("only a definition derives atoms")
        };
        let definition = &theory.definitions[application.definition];
        if explored > most && definition.is_over_all_integers() {
            let what = format!("`{}` keeps asking for new integers", definition.name);
            return Err(Diagnostic::limit(what, format!("{most} atoms"), "--max-depth").placed(definition.span).into());
        }
        let row = rows.row(atom.number, instance.signature.sort.len());
        let mut frame = GroundCall::new(application.definition, row, &application.symbols, theory).frame(theory);
        let body = self.below_inductive_atom(|emitter| emitter.formula(&definition.body, &mut frame))?;
        self.matrix.check_size()?;
        Ok(body)
    }
}
