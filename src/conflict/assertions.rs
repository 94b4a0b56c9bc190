//! Checks the assertions of a specification about its data, and lists the instances that are false.

use super::switched::Sought;
use super::{Culprit, Inquiry, Instance};
use crate::ground::GroundOptions;
use crate::load::Content;
use crate::report::{Error, Rendered};
use crate::source::Diagnostic;

impl Inquiry<'_> {
    /// The sentences of the input must be those assertions.
    pub fn broken_assertions(&self) -> Result<Vec<Diagnostic>, Error> {
        let Content::Specification(theory) = &self.loaded.content else { unreachable!("only those have sentences") };
        let blame = self.blame_sentences(theory, GroundOptions::default(), Sought::Broken);
        Ok(blame.rendered(&self.loaded.sources)?.iter().flatten().map(refusal).collect())
    }
}

fn refusal(Culprit { label, instances, span, .. }: &Culprit) -> Diagnostic {
    let describe = |instance: &Instance| {
        let symbols = instance.counterexample.iter().flat_map(|values| values.values());
        let parts =
            [instance.elements.clone()].into_iter().chain(symbols.map(|(name, value)| format!("{name} = {value}")));
        parts.filter(|part| !part.is_empty()).collect::<Vec<String>>().join(", ")
    };
    let what = label.as_ref().map_or("this assertion".to_owned(), |label| format!("the assertion `{label}`"));
    Diagnostic::at(*span, format!("the data breaks {what}")).listing(instances.iter().map(describe), instances.len())
}
