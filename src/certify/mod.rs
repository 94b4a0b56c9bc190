//! Makes the winner's strategy for a translation, and has it checked.

mod notes;

use std::borrow::Cow;
use std::io::Write;

pub use notes::Notes;

use crate::budget::Budget;
use crate::circuit::{Lit, Qbf, Quantifier, Var, to_cnf};
use crate::formats::{Aiger, Fingerprint, Layout, QdimacsLayout, Renumbered, Syntax, Unlabelled, fingerprint};
use crate::naming::{Naming, WithoutTable};
use crate::report::{Error, Rendered, Report};
use crate::solve::{Answer, SolveOptions, satisfy};
use crate::source::Diagnostic;
use crate::translation::Translation;
use crate::verify::{Challenge, challenge, claim};

/// What checking a certificate has shown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verification {
    /// The strategy wins, so the formula has this truth value.
    Proves(bool),
    /// The strategy loses this play: the literals of each block, in order.
    Beaten(Vec<String>),
}

/// The formula that a certificate is about: a prenex file itself, or else the QCIR that would be exported.
pub struct Reference<'a> {
    translation: &'a Translation,
    budget: &'a Budget,
    qbf: Cow<'a, Qbf>,
    names: Cow<'a, [String]>,
    fingerprint: String,
    /// For each of its variables, the one of the translation that it stands for.
    originals: Vec<Option<Var>>,
}

fn no_strategy(why: String) -> Error {
    Error::message(format!("the certificate is no strategy: {why}"))
}

impl<'a> Reference<'a> {
    pub fn of(translation: &'a Translation, budget: &'a Budget) -> Result<Reference<'a>, Error> {
        if let (Some(syntax), Naming::Atoms(atoms)) = (translation.own_file, &translation.naming) {
            return Ok(Reference {
                translation,
                budget,
                qbf: Cow::Borrowed(&translation.qbf),
                names: Cow::Borrowed(&atoms.names),
                fingerprint: fingerprint(translation.sources.text(0).text, syntax),
                originals: (0..atoms.names.len() as Var).map(Some).collect(),
            });
        }
        let labels = WithoutTable(&translation.naming);
        let layout = Layout::new(&translation.qbf, Syntax::Qcir, &labels, budget)?;
        let mut fingerprint = Fingerprint::new(Syntax::Qcir, std::io::sink());
        layout.write(&labels, &mut fingerprint, budget).map_err(Error::from_write)?;
        let Renumbered { qbf, numbers, originals } = layout.renumbered();
        let names = numbers.iter().map(u32::to_string).collect();
        Ok(Reference { translation, budget, qbf: Cow::Owned(qbf), names, fingerprint: fingerprint.finish(), originals })
    }

    /// The strategy, and its first move in the variables of the translation.
    pub fn certify(&self, options: &SolveOptions) -> Result<(Aiger, Answer), Error> {
        let built_in = SolveOptions { external: Vec::new(), ..options.clone() };
        let certified = crate::solve::certify(&self.qbf, &built_in, self.budget).rendered(&self.translation.sources)?;
        let (truth, prefix) = (certified.answer.truth, &self.qbf.prefix);
        let (winner, name) = (Quantifier::winner(truth), |var: Var| self.names[var as usize].clone());
        // A variable that the strategy has no function for does not matter.
        let function = |var: Var| certified.functions.get(&var).copied().unwrap_or(Lit::FALSE);
        let input = |var: Var| (name(var), certified.inputs.get(&var).map(|input| input.var()));
        let inputs = prefix.vars_of(winner.opposite()).map(input).collect();
        let mut outputs: Vec<(String, Lit)> = prefix.vars_of(winner).map(|var| (name(var), function(var))).collect();
        outputs.push(("result".to_owned(), Lit::constant(truth)));
        let mut aiger = Aiger::from_circuit(&certified.circuit, inputs, outputs);
        aiger.comments = notes::comments(&self.fingerprint, self.translation);
        // A leading universal block follows a dummy in the exported formula, and reads nothing.
        let chosen = prefix.vars().filter(|&var| function(var) == Lit::TRUE);
        Ok((aiger, Answer { truth, chosen: chosen.filter_map(|var| self.originals[var as usize]).collect() }))
    }

    fn challenge(&self, aiger: &Aiger) -> Result<Challenge, Error> {
        let notes = Notes(&aiger.comments);
        notes.check_version()?;
        if notes.fingerprint().is_some_and(|stored| stored != self.fingerprint) {
            return Err(self.mismatch());
        }
        challenge(&self.qbf, &self.names, aiger).map_err(no_strategy)
    }

    fn mismatch(&self) -> Error {
        let mut error = Diagnostic::new("this certificate is for another formula");
        if self.translation.own_file.is_none() {
            error = error
                .help("if the input has not changed, this may be because another version of soq grounds it differently")
                .help("`--renew FILE` solves it afresh, insists on the same verdict, and writes a new certificate");
        }
        Error::Invalid(Report::new([&error], &self.translation.sources))
    }

    /// A new strategy, which has been checked, for the verdict that `old` claims.
    pub fn renew(&self, old: &Aiger, options: &SolveOptions) -> Result<Aiger, Error> {
        Notes(&old.comments).check_version()?;
        let claim = claim(old).map_err(no_strategy)?;
        let (new, Answer { truth, .. }) = self.certify(options)?;
        if truth != claim {
            let why = format!("the certificate says that its formula is {claim}, but this one is {truth}");
            return Err(Error::message(why));
        }
        match self.verify(&new)? {
            Verification::Proves(_) => Ok(new),
            Verification::Beaten(_) => Err(Error::message("the new strategy loses a play, which is a fault in soq")),
        }
    }

    pub fn write_check(&self, aiger: &Aiger, out: &mut dyn Write) -> Result<(), Error> {
        QdimacsLayout::new(&self.challenge(aiger)?.formula, &Unlabelled, self.budget)?
            .write_dimacs(&Unlabelled, out, self.budget)
            .map_err(Error::from_write)
    }

    pub fn verify(&self, aiger: &Aiger) -> Result<Verification, Error> {
        let Challenge { claim, formula, images } = self.challenge(aiger)?;
        self.budget.announce("checking the strategy".to_owned());
        let clauses = to_cnf(&formula, self.budget)?.clauses;
        let Some(mut values) = satisfy(&clauses, formula.circuit.len() - 1, self.budget)? else {
            return Ok(Verification::Proves(claim));
        };
        formula.circuit.evaluate(&mut values);
        let (names, mut play) = (self.translation.naming.names(&self.translation.qbf), Vec::new());
        for block in self.qbf.prefix.iter() {
            let literal = |&var: &Var| {
                Some(Lit::new(self.originals[var as usize]?, images[var as usize].holds(&values)).spelt(&names))
            };
            let lits: Vec<String> = block.vars.iter().filter_map(literal).collect();
            if !lits.is_empty() {
                play.push(format!("{} {}", block.quantifier.keyword(), lits.join(" ")));
            }
        }
        Ok(Verification::Beaten(play))
    }
}
