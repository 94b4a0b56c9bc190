//! Spells out a quantifier over relations or functions.
//!
//! A relation whose conditions say what each of its atoms is, as `Next = {…}` does, has just that value. Otherwise the
//! symbol starts with no cell set, and branches on a cell when the body needs it. A cell that the body has not read
//! cannot matter, so the branches cover all values.

use hashbrown::HashMap;

use super::{Binding, Draft, Frame, GAVE_UP, Made, Progress, Snag, Visit};
use crate::circuit::Lit;
use crate::connectives::Quantifier;
use crate::data::{Value, product, rank_of};
use crate::evaluate::rules::WIDEST_POSITION;
use crate::evaluate::sketch::Gate;
use crate::logic::{Formula, SecondOrder, Signature};
use crate::source::deeper;
use crate::technique::Technique;

/// A symbol that takes more branches than this is no small value.
const MOST_BRANCHES: usize = 20_000;

pub struct OpenSymbol {
    signature: Signature,
    /// The position of each result in its type; for a relation 0 or 1.
    cells: Vec<Option<u64>>,
    branches: usize,
}

impl Draft<'_, '_, '_> {
    pub(super) fn each_symbol(
        &mut self,
        quantifier: Quantifier,
        binder: &SecondOrder,
        frame: &mut Frame,
        visit: Visit<'_>,
    ) -> Made<Progress> {
        let (signature, cells) = (&binder.signature, product(&binder.signature.sort));
        if cells > WIDEST_POSITION as u64 {
            return Err(GAVE_UP);
        }
        if signature.has_empty_result() && cells > 0 {
            return Ok(Progress::Open);
        }
        if signature.result.is_none()
            && let Some(others) = self.pin(quantifier, binder, frame)?
        {
            Technique::PinnedMove.note();
            let wins =
                self.junction(quantifier.guard_connective(), others.into_iter(), frame)?.under(quantifier.goal());
            return if wins == Lit::FALSE { Ok(Progress::Open) } else { visit(self, frame, wins) };
        }
        frame[binder.slot] = Binding::Open(self.open_symbols.len());
        let cells = vec![None; cells as usize];
        self.open_symbols.push(OpenSymbol { signature: signature.clone(), cells, branches: 0 });
        let forced = self.force(&binder.body, quantifier.is_exists(), frame);
        let progress = forced.and_then(|()| self.branch(quantifier, binder, frame, visit));
        self.open_symbols.pop();
        frame[binder.slot] = Binding::default();
        progress
    }

    fn branch(
        &mut self,
        quantifier: Quantifier,
        binder: &SecondOrder,
        frame: &mut Frame,
        visit: Visit<'_>,
    ) -> Made<Progress> {
        let own = self.open_symbols.len() - 1;
        self.open_symbols[own].branches += 1;
        if self.open_symbols[own].branches > MOST_BRANCHES {
            return Err(GAVE_UP);
        }
        let cell = match self.formula(&binder.body, frame).map(|wire| wire.under(quantifier.goal())) {
            Ok(Lit::FALSE) => return Ok(Progress::Open),
            Ok(wins) => return visit(self, frame, wins),
            Err(Snag::Needs { symbol, cell }) if symbol == own => cell,
            Err(snag) => return Err(snag),
        };
        Technique::BranchedMove.note();
        for choice in 0..binder.signature.result.as_ref().map_or(2, |result| result.len()) {
            self.open_symbols[own].cells[cell] = Some(choice);
            let site = self.site.after(cell as u64).after(choice);
            if self.at(site, |draft| deeper(|| draft.branch(quantifier, binder, frame, visit)))? == Progress::Decided {
                return Ok(Progress::Decided);
            }
        }
        self.open_symbols[own].cells[cell] = None;
        Ok(Progress::Open)
    }

    /// If some parts of the body fix the relation, it puts that in the frame and gives the other parts.
    fn pin<'f>(
        &mut self,
        quantifier: Quantifier,
        binder: &'f SecondOrder,
        frame: &mut Frame,
    ) -> Made<Option<Vec<&'f Formula>>> {
        let (sort, theory) = (&binder.signature.sort, &self.context.rules.theory);
        let atoms: Vec<Lit> = (0..product(sort)).map(|_| self.sketch.trial()).collect();
        frame[binder.slot] = Binding::relation(sort, atoms.clone());
        let (mut forced, mut others) = (HashMap::<Lit, Vec<Lit>>::new(), Vec::new());
        for part in binder.body.parts(quantifier.guard_connective()) {
            let mut rules = None;
            if !theory.may_unfold_endlessly(part) && !part.has_second_order() {
                let wire = self.formula(part, frame)?.under(quantifier.goal());
                rules = self.sketch.conjuncts(wire).into_iter().map(|clause| self.as_rule(clause, &atoms)).collect();
            }
            let Some::<Vec<(Lit, Lit)>>(rules) = rules else {
                others.push(part);
                continue;
            };
            for (premise, conclusion) in rules {
                forced.entry(conclusion).or_default().push(premise);
            }
        }
        let mut cells = Vec::new();
        for atom in atoms {
            let [is_in, is_out] = [atom, !atom].map(|own| self.sketch.any(forced.remove(&own).unwrap_or_default()));
            if is_in != !is_out {
                return Ok(None);
            }
            cells.push(is_in);
        }
        frame[binder.slot] = Binding::relation(sort, cells);
        Ok(Some(others))
    }

    /// A premise and a literal of one of `atoms`, which are sorted, if the clause says that the one implies the other.
    fn as_rule(&mut self, clause: Lit, atoms: &[Lit]) -> Option<(Lit, Lit)> {
        let mut premises = self.sketch.conjuncts(!clause);
        let is_atom = |wire: &Lit| matches!(self.sketch.gate(*wire), Gate::Trial(_));
        let denial = premises.remove(premises.iter().position(is_atom)?);
        let is_rule = atoms.binary_search(&Lit::positive(denial.var())).is_ok()
            && !self.sketch.joint_reads(premises.iter().copied()).trial;
        is_rule.then(|| (self.sketch.all(premises), !denial))
    }

    /// For the innermost open function. Where that is not possible, the body will fail by itself.
    pub(super) fn set_cell(&mut self, row: &[Value], value: Value) {
        let OpenSymbol { signature, cells, .. } = self.open_symbols.last_mut().expect("one is open");
        let choice = signature.result.as_ref().and_then(|result| result.position(value, self.context.universe));
        if let Some((rank, choice)) = rank_of(row, &signature.sort, self.context.universe).zip(choice) {
            Technique::ForcedCell.note();
            cells[rank as usize] = Some(choice);
        }
    }

    /// Nothing if the row is outside its sort.
    pub(super) fn open_cell(&self, symbol: usize, row: &[Value]) -> Made<Option<u64>> {
        let OpenSymbol { signature, cells, .. } = &self.open_symbols[symbol];
        let Some(rank) = rank_of(row, &signature.sort, self.context.universe) else { return Ok(None) };
        cells[rank as usize].map(Some).ok_or(Snag::Needs { symbol, cell: rank as usize })
    }

    pub(super) fn open_result(&self, symbol: usize, choice: u64) -> Value {
        let result = self.open_symbols[symbol].signature.result.as_ref().expect("it is a function");
        result.value(choice, self.context.universe)
    }

    /// The same value, in a binding that outlives its quantifier.
    pub(super) fn closed(&self, binding: &Binding) -> Made<Binding> {
        if let Binding::Open(symbol) = *binding
            && let Some(cell) = self.open_symbols[symbol].cells.iter().position(Option::is_none)
        {
            return Err(Snag::Needs { symbol, cell });
        }
        Ok(self.completed(binding))
    }

    /// The same, but the cells that are not set take their first value.
    pub(super) fn completed(&self, binding: &Binding) -> Binding {
        let Binding::Open(symbol) = *binding else { return binding.clone() };
        let OpenSymbol { signature, cells, .. } = &self.open_symbols[symbol];
        let choices = cells.iter().map(|cell| cell.unwrap_or_default());
        match signature.result {
            None => Binding::relation(&signature.sort, choices.map(|choice| Lit::constant(choice == 1)).collect()),
            Some(_) => {
                Binding::function(&signature.sort, choices.map(|choice| self.open_result(symbol, choice)).collect())
            }
        }
    }
}
