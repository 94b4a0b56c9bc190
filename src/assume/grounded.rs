//! One formula, with what its questions share: the decided games and closed parts, the way to its variables, a solver.

use std::sync::Arc;

use super::Question;
use super::literals::Variables;
use crate::budget::Budget;
use crate::circuit::Lit;
use crate::ground::{Directory, Fixed, GroundOptions, Legend};
use crate::load::Loaded;
use crate::naming::Naming;
use crate::report::{Error, Rendered};
use crate::solve::{Answer, Kept, any_model};
use crate::source::Fallible;
use crate::technique::Technique;
use crate::translation::{Translation, Verdict};

pub struct Grounded {
    /// It is replaced by the [settled](Translation::settled) one when the first assumption comes.
    pub translation: Arc<Translation>,
    /// For a specification.
    directory: Option<Directory>,
    /// For any other input.
    variables: Option<Variables>,
    solver: Option<Solver>,
}

struct Solver {
    kept: Kept,
    has_symmetry: bool,
}

impl Grounded {
    pub fn of(loaded: &Arc<Loaded>, options: GroundOptions, budget: &Budget) -> Result<Grounded, Error> {
        let translation = Arc::new(Translation::of(loaded, options, budget)?);
        Ok(Grounded { translation, directory: None, variables: None, solver: None })
    }

    /// For a Bule program or a formula file.
    pub fn variables(&mut self) -> &Variables {
        let Naming::Atoms(atoms) = &self.translation.naming else { unreachable!("a specification has sentences") };
        self.variables.get_or_insert_with(|| Variables::of(atoms))
    }

    /// It must come before any of the calls below.
    pub fn settled(&mut self, Question { options, budget, .. }: Question<'_>) -> Result<&mut Grounded, Error> {
        if let Some(settled) = self.translation.settled(options, budget).rendered(&self.translation.sources)? {
            self.translation = Arc::new(settled);
        }
        Ok(self)
    }

    /// For a specification.
    pub fn places(&mut self) -> (&Legend, &Directory) {
        let Translation { naming: Naming::Symbols(legend), qbf, .. } = &*self.translation else {
            unreachable!("only a specification has sentences")
        };
        (legend, self.directory.get_or_insert_with(|| Directory::of(legend, qbf.used())))
    }

    pub fn assuming(&self, fixed: &Fixed) -> Translation {
        self.translation.assuming(fixed, self.directory.as_ref())
    }

    pub fn has_model(&mut self, fixed: &Fixed, question: Question<'_>) -> Result<bool, Error> {
        Ok(!fixed.lits.contains(&Lit::FALSE) && self.answer(fixed, question)?.truth)
    }

    pub fn verdict(&mut self, fixed: &Fixed, question: Question<'_>) -> Result<Verdict, Error> {
        if fixed.lits.contains(&Lit::FALSE) {
            return Ok(Verdict::False(None));
        }
        let answer = self.answer(fixed, question)?;
        let prefix = self.solver.as_ref().expect("it has been asked").kept.prefix();
        let translation = self.translation.showing(fixed, self.directory.as_ref());
        Ok(translation.verdict_under(prefix, &answer, question.options, question.budget))
    }

    fn answer(&mut self, fixed: &Fixed, question: Question<'_>) -> Result<Answer, Error> {
        // A solver that has failed may have been left in the middle of anything.
        self.search(fixed, question).inspect_err(|_| self.solver = None).rendered(&self.translation.sources)
    }

    /// The kept solver must serve all assumptions, and so breaks no symmetry. If it is not quick, and the assumptions
    /// leave some symmetry, a new solver takes over with that broken.
    fn search(&mut self, fixed: &Fixed, Question { options, budget, .. }: Question<'_>) -> Fallible<Answer> {
        let Grounded { translation, directory, solver, .. } = self;
        solver.take_if(|solver| !solver.kept.serves(options));
        let Solver { kept, has_symmetry } = match solver {
            Some(solver) => {
                Technique::KeptSolver.note();
                solver
            }
            None => {
                let space = translation.space(options, budget);
                solver.insert(Solver { has_symmetry: translation.has_symmetry(&space), kept: Kept::new(space)? })
            }
        };
        if *has_symmetry {
            if let Some(answer) = kept.solve_within(&fixed.lits, options.tuning.work_before_breaking, budget)? {
                return Ok(answer);
            }
            let assumed = translation.assuming(fixed, directory.as_ref());
            let mut space = assumed.space(options, budget);
            if assumed.has_symmetry(&space) {
                Technique::SymmetryUnderAssumptions.note();
                space.costs.clear();
                assumed.break_symmetry(&mut space);
                return any_model(&space);
            }
        }
        kept.solve(&fixed.lits, budget)
    }
}
