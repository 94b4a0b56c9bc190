//! The winner's strategy.

use std::io::Write;
use std::path::Path;

use super::{Decoded, Formula};
use crate::budget::{Budget, Limits};
use crate::certify::{Notes, Reference, Verification};
use crate::formats::Aiger;
use crate::ground::GroundOptions;
use crate::load::read_file;
use crate::report::{Error, Rendered};
use crate::solve::SolveOptions;

/// The winner's Skolem or Herbrand functions.
///
/// ```
/// let input = soq::Input::new().text("copy.qdimacs", "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n");
/// let formula = input.load(&soq::Budget::default())?.ground(Default::default())?;
/// let (certificate, _) = formula.certify(&Default::default())?;
/// assert_eq!(formula.verify(&certificate)?, soq::Verification::Proves(true));
/// # Ok::<(), soq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Certificate(Aiger);

impl Certificate {
    /// Reads ASCII AIGER.
    pub fn read(path: &Path, limits: &Limits, budget: &Budget) -> Result<Certificate, Error> {
        let sources = read_file(path, limits, budget)?;
        Aiger::read(sources.text(0)).map(Certificate).rendered(&sources)
    }

    /// Writes ASCII AIGER.
    pub fn write(&self, out: &mut dyn Write) -> Result<(), Error> {
        Ok(self.0.write(out)?)
    }

    /// The truth value that it says its formula has. Only [`Formula::verify`] shows that it is right.
    pub fn claim(&self) -> Option<bool> {
        crate::verify::claim(&self.0).ok()
    }

    /// The options under which its formula was ground.
    pub fn ground_options(&self) -> GroundOptions {
        Notes(&self.0.comments).ground_options()
    }

    /// The `const` overrides under which its formula was ground.
    pub fn constants(&self) -> Vec<(String, String)> {
        Notes(&self.0.comments).constants()
    }
}

impl Formula {
    fn reference(&self) -> Result<Reference<'_>, Error> {
        Reference::of(self.literal()?, &self.budget)
    }

    /// Decides the formula with the built-in engines that can show a whole strategy. Gives it with the answer.
    pub fn certify(&self, options: &SolveOptions) -> Result<(Certificate, Decoded), Error> {
        let (aiger, answer) = self.reference()?.certify(options)?;
        let translation = self.literal()?;
        Ok((Certificate(aiger), Decoded::new(translation, translation.verdict(&answer, options, &self.budget))))
    }

    /// Solves afresh, for a certificate that was made when the input was ground differently. The new one has been
    /// verified. It is an error if the verdict is not the one that `old` claims.
    pub fn renew(&self, old: &Certificate, options: &SolveOptions) -> Result<Certificate, Error> {
        self.reference()?.renew(&old.0, options).map(Certificate)
    }

    /// Writes the DIMACS formula that is unsatisfiable exactly if the strategy wins.
    pub fn write_check(&self, certificate: &Certificate, out: &mut dyn Write) -> Result<(), Error> {
        self.reference()?.write_check(&certificate.0, out)
    }

    /// Checks a strategy by one SAT call. One for another formula, or that reads later variables, is an error.
    pub fn verify(&self, certificate: &Certificate) -> Result<Verification, Error> {
        self.reference()?.verify(&certificate.0)
    }
}
