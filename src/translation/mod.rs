//! An input as a prenex formula, with the way back from its variables to the user's terms.

mod answers;
mod assuming;
mod contest;
mod counterexamples;
mod exported;
mod games;
mod literal;
mod methods;
mod projection;
mod questions;
mod settling;
mod symmetry;
mod writing;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use answers::Verdict;

pub use counterexamples::Refuter;
pub use exported::{CompleteMove, Exported};
use games::{Games, Results};
pub use literal::Literal;
pub use methods::Account;
pub use symmetry::Symmetry;

use crate::budget::{Budget, Limits, Stop};
use crate::bule::Matching;
use crate::circuit::{Closed, Qbf, QuantifierTree, Tests, Var};
use crate::evaluate::StandIns;
use crate::formats::{Counts, FormulaFile, Syntax};
use crate::ground::{GameAtom, GroundOptions, Grounding, Lead, Patience, Score, Setting, ground};
use crate::load::{Content, Loaded};
use crate::logic::{Sorting, Theory};
use crate::naming::{Atoms, Naming};
use crate::record::{Miss, Record, Treatment};
use crate::report::{Error, Rendered, Report};
use crate::rewrite::rewrite;
use crate::source::{Diagnostic, Fallible, Fault, Sources, Span, with_stack_for};
use crate::tuning::Tuning;

#[derive(Clone)]
pub struct Translation {
    pub qbf: Arc<Qbf>,
    pub naming: Naming,
    /// For a specification.
    pub tree: Option<QuantifierTree>,
    /// What has to be [settled](Self::settled) before `qbf` is solved.
    closed: Vec<Closed>,
    tests: Vec<Tests>,
    games: Option<Arc<Games>>,
    game_results: Option<Arc<Results>>,
    pub scores: Vec<Score>,
    /// The variables of the numbers in them that the formula only bounds.
    slack: Vec<Var>,
    pub records: Vec<Record>,
    /// What rewriting and grounding have made of second-order quantifiers.
    treatments: Vec<Treatment>,
    misses: Vec<(Span, Miss)>,
    /// Of the unknown symbols, unless it is the literal translation.
    sorting: Option<Arc<Sorting>>,
    /// By place: the quantifiers whose symmetry has been broken.
    restricted: BTreeMap<Span, Arc<Sorting>>,
    /// For a prenex formula file, which is then the first of the sources.
    pub own_file: Option<Syntax>,
    pub counts: Counts,
    pub options: GroundOptions,
    pub constants: Vec<(String, String)>,
    pub warnings: Report,
    pub bounds_time: Duration,
    pub grounding_time: Duration,
    pub sources: Sources,
    pub limits: Limits,
    pub tuning: Tuning,
}

impl Translation {
    pub fn of(loaded: &Arc<Loaded>, options: GroundOptions, budget: &Budget) -> Result<Translation, Error> {
        let (started, mut warnings) = (Instant::now(), Vec::new());
        let translate = || -> Fallible<Translation> {
            match &loaded.content {
                Content::Specification(theory) => Translation::of_theory(theory, loaded, options, budget),
                Content::Bule(bule) => {
                    let mut program = loaded.ground_bule(bule, Matching::Forgotten, budget, &mut warnings)?;
                    let (qbf, records) = (std::mem::take(&mut program.qbf), std::mem::take(&mut program.records));
                    let atoms = Atoms::of_bule(program, &qbf);
                    Ok(Translation { records, ..Translation::plain(qbf, Naming::Atoms(atoms), loaded) })
                }
                Content::File(file, syntax) => Translation::of_file(file, *syntax, loaded),
            }
        };
        let translation = with_stack_for(loaded.limits.nesting, translate).rendered(&loaded.sources)?;
        budget.report_size(0);
        let warnings = Report::new(&warnings, &loaded.sources);
        Ok(Translation { options, warnings, grounding_time: started.elapsed(), ..translation })
    }

    fn of_theory(
        theory: &Theory,
        loaded: &Arc<Loaded>,
        options: GroundOptions,
        budget: &Budget,
    ) -> Fallible<Translation> {
        let checked = theory.checked.as_ref().filter(|_| !options.plain);
        let rewritten = checked.map(|checked| rewrite(checked, &loaded.universe, &loaded.tuning)).unwrap_or_default();
        let setting = loaded.setting(rewritten.theory.as_ref().unwrap_or(theory), options, budget);
        let mut translation = match Translation::around_games(&setting, loaded)? {
            Some(translation) => translation,
            None => Translation::of_ground(&setting, loaded)?.0,
        };
        translation.treatments.splice(..0, rewritten.treatments);
        let sorting = theory.sorting.clone().filter(|_| !options.plain);
        Ok(Translation { misses: rewritten.misses, sorting, ..translation })
    }

    /// Nothing if it is to be ground whole.
    fn around_games(setting: &Setting<'_>, loaded: &Arc<Loaded>) -> Fallible<Option<Translation>> {
        let found = if setting.options.plain { None } else { StandIns::of(setting.theory, setting.tuning) };
        let Some((stand_ins, outer)) = found else { return Ok(None) };
        // The grounder decides first-order moves by itself, and can then use the results in its joins.
        if !stand_ins.rules.has_second_order_moves {
            let patience = Patience::Work(setting.tuning.work_before_stand_ins);
            match Translation::of_ground(&Setting { patience, ..*setting }, loaded) {
                Err(Fault::Stopped(Stop::GaveUp)) => {}
                outcome => return Ok(Some(outcome?.0)),
            }
        }
        let (mut translation, atoms, leads) =
            match Translation::of_ground(&Setting { theory: &outer, ..*setting }, loaded) {
                // The value of a game may be what ends a recursion, or rules out an overflow.
                Err(Fault::Invalid(_)) => return Ok(None),
                outcome => outcome?,
            };
        let games = Games { stand_ins, atoms, leads, loaded: loaded.clone() };
        translation.treatments.extend(games.treatments());
        Ok(Some(Translation { games: (!games.atoms.is_empty()).then(|| Arc::new(games)), ..translation }))
    }

    fn of_ground(setting: &Setting<'_>, loaded: &Loaded) -> Fallible<(Translation, Vec<GameAtom>, Vec<Lead>)> {
        let Grounding {
            qbf,
            tree,
            legend,
            closed,
            tests,
            game_atoms,
            leads,
            treatments,
            restricted,
            scores,
            slack,
            records,
            bounds_time,
        } = ground(setting, &loaded.sources)?;
        let plain = Translation::plain(qbf, Naming::Symbols(legend), loaded);
        let translation = Translation {
            tree: Some(tree),
            closed,
            tests,
            scores,
            slack,
            records,
            treatments,
            restricted,
            bounds_time,
            ..plain
        };
        Ok((translation, game_atoms, leads))
    }

    /// What has decided its games, if it has any.
    pub fn game_method(&self) -> Option<&str> {
        self.game_results.as_ref().map(|results| results.method.as_str())
    }

    fn of_file(file: &FormulaFile, syntax: Syntax, loaded: &Loaded) -> Fallible<Translation> {
        if (file.qbf.circuit.size() + file.qbf.clauses.lits().len()) as u64 > loaded.limits.ground {
            let what = "this formula has too many gates and literals";
            return Err(Diagnostic::limit(what, loaded.limits.ground, "--max-ground").into());
        }
        let plain = Translation::plain(file.qbf.clone(), Naming::Atoms(Atoms::of_file(file)), loaded);
        Ok(Translation { own_file: file.is_prenex.then_some(syntax), counts: file.counts, ..plain })
    }

    /// A formula of which no more is known than the names of its variables.
    fn plain(qbf: Qbf, naming: Naming, loaded: &Loaded) -> Translation {
        Translation {
            counts: Counts { variables: qbf.prefix.vars().count() as u64, clauses: qbf.clauses.len() as u64 },
            qbf: Arc::new(qbf),
            naming,
            tree: None,
            closed: Vec::new(),
            tests: Vec::new(),
            games: None,
            game_results: None,
            scores: Vec::new(),
            slack: Vec::new(),
            records: Vec::new(),
            treatments: Vec::new(),
            misses: Vec::new(),
            sorting: None,
            restricted: BTreeMap::new(),
            own_file: None,
            options: GroundOptions::default(),
            constants: loaded.constants.clone(),
            warnings: Report::default(),
            bounds_time: Duration::ZERO,
            grounding_time: Duration::ZERO,
            sources: loaded.sources.clone(),
            limits: loaded.limits,
            tuning: loaded.tuning,
        }
    }
}
