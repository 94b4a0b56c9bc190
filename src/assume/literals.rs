//! Reads the assumptions of a Bule program or a formula file: literals, as its models print them.

use hashbrown::{HashMap, HashSet};

use crate::bule::{Word, words};
use crate::circuit::{Lit, Quantifier, Var};
use crate::naming::Atoms;
use crate::source::{Diagnostic, Text, nearest};

pub struct Variables {
    by_name: HashMap<String, Var>,
    /// Those that are existential, too.
    outermost: HashSet<Var>,
}

impl Variables {
    pub fn of(atoms: &Atoms) -> Variables {
        let named = atoms.names.iter().cloned().zip(0..).skip(1).filter(|(name, _)| !name.is_empty());
        let block = atoms.outermost.iter().filter(|block| block.quantifier == Quantifier::Exists);
        Variables { by_name: named.collect(), outermost: block.flat_map(|block| &block.vars).copied().collect() }
    }

    pub fn read(&self, source: Text<'_>, errors: &mut Vec<Diagnostic>) -> Vec<Lit> {
        let words: Vec<Word<'_>> = source.lines().flat_map(words).collect();
        if words.is_empty() {
            errors.push(source.error(source.text, "expected a literal"));
        }
        words.iter().filter_map(|word| self.literal(word, source).map_err(|error| errors.push(error)).ok()).collect()
    }

    fn literal(&self, Word { text, compact }: &Word<'_>, source: Text<'_>) -> Result<Lit, Diagnostic> {
        /// Comparing with more names would take longer than solving.
        const MOST_SUGGESTIONS: usize = 5000;
        let name = compact.strip_prefix(['~', '-']).unwrap_or(compact);
        match self.by_name.get(name) {
            Some(var) if self.outermost.contains(var) => Ok(Lit::new(*var, name.len() == compact.len())),
            Some(_) => Err(source
                .error(text, format!("`{name}` is not outermost and existential"))
                .help("only those variables can be assumed")),
            None => {
                let mut known: Vec<&str> = self.by_name.keys().map(String::as_str).collect();
                known.sort_unstable();
                let error = source.error(text, format!("there is no variable `{name}`"));
                Err(error.suggest(nearest(name, known.into_iter().take(MOST_SUGGESTIONS))))
            }
        }
    }
}
