//! Asks the user for a move.

use crate::circuit::Var;
use crate::data::Universe;
use crate::logic::Signature;

/// What the user is to choose.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Question {
    /// The symbol and its type, or the variables of a block.
    pub subject: String,
    /// What an answer looks like, with the elements to choose from.
    pub hint: String,
}

fn listed(mut names: impl Iterator<Item = String>) -> String {
    const MOST_LISTED: usize = 40;
    let mut first: Vec<String> = names.by_ref().take(MOST_LISTED).collect();
    if names.next().is_some() {
        first.push("…".to_owned());
    }
    first.join(" ")
}

impl Question {
    pub(super) fn about_variables(vars: &[Var], names: &[String]) -> Question {
        let subject = listed(vars.iter().map(|&var| names[var as usize].clone()));
        Question { subject, hint: "name those that are true, or `none`".to_owned() }
    }

    /// `parts` are what the user could try to show.
    pub(super) fn about_parts(parts: impl Iterator<Item = String>) -> Question {
        let numbered: Vec<String> = (1..).zip(parts).map(|(number, part)| format!("{number} for `{part}`")).collect();
        Question { subject: "part".to_owned(), hint: format!("what to show: {}", numbered.join("; ")) }
    }

    pub(super) fn about_symbol(name: &str, signature: &Signature, universe: &Universe) -> Question {
        let mut hint = match (signature.sort.len(), &signature.result) {
            (0, None) => "`true` or `false`",
            (0, Some(_)) => "one element",
            (_, None) => "a set such as `{}` or `{a; b}`, with `,` inside a tuple",
            (_, Some(_)) => "a function such as `{a -> b} else c`",
        }
        .to_owned();
        let mut types = signature.graph_sort();
        types.dedup_by(|a, b| a.name == b.name);
        for domain in types {
            let domain = domain.proper.as_ref().unwrap_or(&domain);
            let elements = listed(domain.values(universe).map(|value| domain.spell(value, universe)));
            hint += &format!("; {} has {elements}", domain.name);
        }
        Question { subject: format!("{name} :: {}", signature.to_string().trim_start_matches("() -> ")), hint }
    }
}
