//! Sizes and times of a grounding.

use std::time::Duration;

use super::Formula;

use crate::arrange::Arrange;
use crate::record::Record;
use crate::source::{Locator, Place};
use crate::translation::{Account, Symmetry};

/// The size of a formula, and what it took to ground. `Display` gives the lines of `--stats`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The variables that the matrix depends on.
    pub variables: usize,
    /// The quantifier blocks of those variables.
    pub blocks: usize,
    /// The gates that the matrix depends on.
    pub gates: usize,
    /// The clauses at the top of the matrix.
    pub clauses: usize,
    /// The literals of those clauses.
    pub literals: usize,
    /// The time of all grounding.
    pub grounding_time: Duration,
    /// The part of that time that went into bounds.
    pub bounds_time: Duration,
    /// Each sentence or clause template, in the order of the text.
    pub sentences: Vec<SentenceStatistics>,
    /// How each second-order quantifier is solved, in the order of the text. The literal translation has none.
    pub quantifiers: Vec<QuantifierStatistics>,
    /// The interchangeable elements that were found. The literal translation looks for none.
    pub symmetries: Vec<SymmetryStatistics>,
}

/// Elements of one type that can be renamed. A type comes once for each of its uses that can be renamed by itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SymmetryStatistics {
    /// The name of the type.
    pub type_name: String,
    /// The size of each class of interchangeable elements.
    pub classes: Vec<usize>,
    /// The second-order quantifier within which they are so. Without one they are so in the whole specification, which
    /// is only used where one model is asked for.
    pub quantifier: Option<Place>,
}

/// How one second-order quantifier is solved. One in a definition comes once for each method that its uses get.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QuantifierStatistics {
    /// Where it stands.
    pub place: Place,
    /// The symbol that it binds.
    pub name: String,
    /// In words for people, which may change.
    pub method: String,
    /// Each conjunct that alone keeps it from a faster method: where it stands, and what is the matter with it.
    pub obstacles: Vec<(Place, String)>,
}

/// What one sentence took.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SentenceStatistics {
    /// Where it stands.
    pub place: Place,
    /// The label before it, if it has one.
    pub label: Option<String>,
    /// The gates and literals that it added.
    pub size: u64,
    /// The time that it took to ground.
    pub time: Duration,
}

impl Formula {
    /// Sizes and times, in all and for each sentence.
    pub fn measure(&self) -> Statistics {
        let translation = &*self.translation;
        let (qbf, used) = (&translation.qbf, translation.qbf.used());
        let prefix = qbf.prefix.restricted(&used);

        let mut records: Vec<&Record> = translation.records.iter().collect();
        records.arrange_by_key(|record| record.span);
        let mut locator = Locator::new(&translation.sources);
        let sentence = |record: &Record| SentenceStatistics {
            place: locator.place(record.span),
            label: record.label.as_deref().map(str::to_owned),
            size: record.size,
            time: record.time,
        };
        let sentences = records.into_iter().map(sentence).collect();
        let quantifier = |Account { span, name, method, obstacles }| {
            let obstacles =
                obstacles.into_iter().map(|(span, fault)| (translation.sources.place(span), fault)).collect();
            QuantifierStatistics { place: locator.place(span), name, method, obstacles }
        };
        let symmetry = |Symmetry { type_name, classes, quantifier }| SymmetryStatistics {
            type_name,
            classes,
            quantifier: quantifier.map(|span| translation.sources.place(span)),
        };
        Statistics {
            symmetries: translation.symmetries().into_iter().map(symmetry).collect(),
            variables: prefix.vars().count(),
            blocks: prefix.len(),
            gates: qbf.circuit.gates_among(&used).count(),
            clauses: qbf.clauses.len(),
            literals: qbf.clauses.lits().len(),
            grounding_time: translation.grounding_time,
            bounds_time: translation.bounds_time,
            sentences,
            quantifiers: translation.accounts(&self.budget).into_iter().map(quantifier).collect(),
        }
    }

    /// What [`measure`](Formula::measure) gives, as lines for people to read.
    pub fn statistics(&self) -> String {
        self.measure().to_string()
    }
}

impl std::fmt::Display for Statistics {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST_SENTENCES: usize = 50;
        let Statistics { variables, blocks, gates, clauses, literals, sentences, .. } = self;
        write!(f, "formula    {variables} variables in {blocks} blocks, {gates} gates, ")?;
        writeln!(f, "{clauses} clauses with {literals} literals")?;
        let (grounding, bounds) = (self.grounding_time.as_secs_f64(), self.bounds_time.as_secs_f64());
        writeln!(f, "grounding  {grounding:.3} s, of which bounds {bounds:.3} s")?;
        let mut largest: Vec<usize> = (0..sentences.len()).collect();
        largest.arrange_by_key(|&at| std::cmp::Reverse(sentences[at].size));
        largest.truncate(MOST_SENTENCES);
        largest.sort_unstable();
        for SentenceStatistics { place, label, size, time } in largest.into_iter().map(|at| &sentences[at]) {
            let label = label.as_ref().map_or(String::new(), |label| format!("{label}: "));
            writeln!(f, "sentence   {:.3} s, size {size}: {label}{place}", time.as_secs_f64())?;
        }
        if sentences.len() > MOST_SENTENCES {
            writeln!(f, "           and {} smaller sentences", sentences.len() - MOST_SENTENCES)?;
        }
        for QuantifierStatistics { place, name, method, obstacles } in self.quantifiers.iter().take(MOST_SENTENCES) {
            writeln!(f, "quantifier `{name}`: {method}: {place}")?;
            for (place, fault) in obstacles {
                writeln!(f, "           {fault}: {place}")?;
            }
        }
        if self.quantifiers.len() > MOST_SENTENCES {
            writeln!(f, "           and {} more quantifiers", self.quantifiers.len() - MOST_SENTENCES)?;
        }
        for SymmetryStatistics { type_name, classes, quantifier } in self.symmetries.iter().take(MOST_SENTENCES) {
            write!(f, "symmetry   {} elements of `{type_name}` are interchangeable", classes.iter().sum::<usize>())?;
            if classes.len() > 1 {
                write!(f, ", in {} classes", classes.len())?;
            }
            match quantifier {
                Some(place) => writeln!(f, ", within a quantifier: {place}")?,
                None => writeln!(f)?,
            }
        }
        if self.symmetries.len() > MOST_SENTENCES {
            writeln!(f, "           and {} more symmetries", self.symmetries.len() - MOST_SENTENCES)?;
        }
        Ok(())
    }
}
