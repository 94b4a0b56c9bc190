//! Making, storing and checking the winner's strategy.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use super::error::Rendered;
use super::loading::Loader;
use super::naming::{Atoms, Labelled, Naming};
use super::{Decoded, Error, Formula};
use crate::budget::{Budget, Limits};
use crate::circuit::{Lit, Qbf, Quantifier, Var, to_cnf};
use crate::data::{quote, unquote};
use crate::formats::{Aiger, Unlabelled, digest, read_qcir, write_qcir, write_qdimacs};
use crate::ground::{FunctionEncoding, GroundOptions, InductiveEncoding};
use crate::solve::{Answer, SolveOptions, certify, satisfy};
use crate::source::Text;
use crate::verify::{Challenge, challenge};

const VERSION: &str = "soq certificate 1";
const FUNCTION_ENCODINGS: [(FunctionEncoding, &str); 3] =
    [(FunctionEncoding::Auto, "auto"), (FunctionEncoding::OneHot, "one-hot"), (FunctionEncoding::Binary, "binary")];
const INDUCTIVE_ENCODINGS: [(InductiveEncoding, &str); 3] = [
    (InductiveEncoding::Auto, "auto"),
    (InductiveEncoding::Unrolled, "unrolled"),
    (InductiveEncoding::Ranked, "ranked"),
];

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

/// What checking a certificate has shown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verification {
    /// The strategy wins, so the formula has this truth value.
    Proves(bool),
    /// The strategy loses this play: the literals of each block, in order.
    Beaten(Vec<String>),
}

impl Certificate {
    /// Reads ASCII AIGER.
    pub fn read(path: &Path, limits: &Limits, budget: &Budget) -> Result<Certificate, Error> {
        let mut loader = Loader::new(limits, budget);
        let file = loader.read(path).rendered(&loader.sources)?;
        Aiger::read(loader.sources.text(file)).map(Certificate).rendered(&loader.sources)
    }

    /// Writes ASCII AIGER.
    pub fn write(&self, out: &mut dyn Write) -> Result<(), Error> {
        Ok(self.0.write(out)?)
    }

    fn notes(&self, key: &str) -> impl Iterator<Item = &str> {
        self.0.comments.iter().filter_map(move |comment| comment.strip_prefix(key)?.strip_prefix(' '))
    }

    /// The options under which its formula was ground.
    pub fn ground_options(&self) -> GroundOptions {
        fn choice<T: Copy + Default>(table: &[(T, &str)], word: Option<&str>) -> T {
            table.iter().find(|entry| Some(entry.1) == word).map(|entry| entry.0).unwrap_or_default()
        }
        GroundOptions {
            functions: choice(&FUNCTION_ENCODINGS, self.notes("function-encoding").next()),
            inductive: choice(&INDUCTIVE_ENCODINGS, self.notes("inductive-encoding").next()),
            bounds: self.notes("bounds").next() != Some("no"),
            objectives: false,
        }
    }

    /// The `const` overrides under which its formula was ground.
    pub fn constants(&self) -> Vec<(String, String)> {
        self.notes("const")
            .filter_map(|note| {
                note.split_once(' ').and_then(|(name, value)| Some((name.to_owned(), unquote(value)?.0)))
            })
            .collect()
    }
}

/// The formula that a certificate is about: a prenex file itself, or else the QCIR that would be exported.
struct Reference<'a> {
    qbf: Cow<'a, Qbf>,
    names: Cow<'a, [String]>,
    digest: String,
    /// For each of its variables, the one that it stands for.
    originals: Vec<Option<Var>>,
}

impl Formula {
    fn reference(&self) -> Result<Reference<'_>, Error> {
        if let (Some(is_qcir), Naming::Atoms(atoms)) = (self.own_file, &self.naming) {
            let originals = (0..atoms.names.len() as Var).map(Some).collect();
            return Ok(Reference {
                qbf: Cow::Borrowed(&self.qbf),
                names: Cow::Borrowed(&atoms.names),
                digest: digest(self.sources.text(0).text, is_qcir),
                originals,
            });
        }
        let mut bytes = Vec::new();
        let numbers = write_qcir(&self.qbf, &Labelled(&self.naming, false), &mut bytes, &self.budget)
            .map_err(Error::from_write)?
            .inverse();
        let text = String::from_utf8_lossy(&bytes);
        let file = read_qcir(Text { file: 0, text: &text }, &self.limits, &self.budget).rendered(&self.sources)?;
        let originals = file.numbers.iter().map(|number| numbers.get(number).copied()).collect();
        Ok(Reference {
            names: Atoms::of_file(&file).names.into(),
            qbf: Cow::Owned(file.qbf),
            digest: digest(&text, true),
            originals,
        })
    }

    /// Decides the formula with the built-in engines that can show a whole strategy. Gives it with the answer.
    pub fn certify(&self, options: &SolveOptions) -> Result<(Certificate, Decoded), Error> {
        let reference = self.reference()?;
        let certified =
            certify(&reference.qbf, &SolveOptions { external: Vec::new(), ..options.clone() }, &self.budget)
                .rendered(&self.sources)?;
        let (truth, prefix) = (certified.answer.truth, &reference.qbf.prefix);
        let name = |var: Var| reference.names[var as usize].clone();
        let inputs = prefix
            .vars_of(Quantifier::winner(!truth))
            .map(|var| (name(var), certified.inputs.get(&var).map(|input| input.var())))
            .collect();
        let outputs = prefix
            .vars_of(Quantifier::winner(truth))
            .map(|var| (name(var), certified.functions.get(&var).copied().unwrap_or(Lit::FALSE)));
        let mut aiger = Aiger::from_circuit(
            &certified.circuit,
            inputs,
            outputs.chain([("result".to_owned(), Lit::constant(truth))]).collect(),
        );
        aiger.comments = [VERSION.to_owned(), format!("sha256 {}", reference.digest)]
            .into_iter()
            .chain(self.option_notes())
            .collect();
        // A leading universal block follows a dummy in the exported formula, and reads nothing.
        let is_chosen = |var: &Var| certified.functions.get(var) == Some(&Lit::TRUE);
        let chosen =
            prefix.vars().filter(is_chosen).filter_map(|var| *reference.originals.get(var as usize)?).collect();
        Ok((Certificate(aiger), self.decoded(&self.qbf.prefix, &Answer { truth, chosen })))
    }

    fn option_notes(&self) -> Vec<String> {
        fn word<T: PartialEq>(table: &[(T, &'static str)], choice: T) -> &'static str {
            table.iter().find(|entry| entry.0 == choice).map_or("auto", |entry| entry.1)
        }
        let mut notes = vec![
            format!("function-encoding {}", word(&FUNCTION_ENCODINGS, self.options.functions)),
            format!("inductive-encoding {}", word(&INDUCTIVE_ENCODINGS, self.options.inductive)),
            format!("bounds {}", if self.options.bounds { "yes" } else { "no" }),
        ];
        for (name, value) in &self.constants {
            let mut note = format!("const {name} ");
            quote(value, &mut note);
            notes.push(note);
        }
        if self.tree.is_some() { notes } else { Vec::new() }
    }

    fn challenge(&self, certificate: &Certificate) -> Result<(Reference<'_>, Challenge), Error> {
        let reference = self.reference()?;
        if certificate.notes("soq certificate").next().is_some_and(|version| !VERSION.ends_with(&format!(" {version}")))
        {
            return Err(Error::message("this certificate was written by a newer version of soq"));
        }
        if certificate.notes("sha256").next().is_some_and(|digest| digest != reference.digest) {
            return Err(Error::message("this certificate is for another formula"));
        }
        let challenge = challenge(&reference.qbf, &reference.names, &certificate.0)
            .map_err(|why| Error::message(format!("the certificate is no strategy: {why}")))?;
        Ok((reference, challenge))
    }

    /// Writes the DIMACS formula that is unsatisfiable exactly if the strategy wins.
    pub fn write_check(&self, certificate: &Certificate, out: &mut dyn Write) -> Result<(), Error> {
        write_qdimacs(&self.challenge(certificate)?.1.formula, &Unlabelled, false, out, &self.budget)
            .map(drop)
            .map_err(Error::from_write)
    }

    /// Checks a strategy by one SAT call. One for another formula, or that reads later variables, is an error.
    pub fn verify(&self, certificate: &Certificate) -> Result<Verification, Error> {
        let (reference, Challenge { claim, formula, images }) = self.challenge(certificate)?;
        self.budget.announce("checking the strategy".to_owned());
        let Some(mut values) =
            satisfy(&to_cnf(&formula, &self.budget)?.clauses, formula.circuit.len() - 1, &self.budget)?
        else {
            return Ok(Verification::Proves(claim));
        };
        formula.circuit.evaluate(&mut values);
        let names = self.naming.names(&self.qbf);
        let literal = |&var: &Var| {
            Some(format!(
                "{}{}",
                if images[var as usize].holds(&values) { "" } else { "~" },
                names[(*reference.originals.get(var as usize)?)? as usize]
            ))
        };
        let moves =
            reference.qbf.prefix.iter().map(|block| {
                (block.quantifier.keyword(), block.vars.iter().filter_map(literal).collect::<Vec<String>>())
            });
        Ok(Verification::Beaten(
            moves
                .filter(|(_, lits)| !lits.is_empty())
                .map(|(keyword, lits)| format!("{keyword} {}", lits.join(" ")))
                .collect(),
        ))
    }
}
