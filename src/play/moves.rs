//! Reads a move, as the user types it, into literals.

use crate::budget::{Budget, Limits};
use crate::circuit::{Lit, Var};
use crate::ground::Legend;
use crate::logic::{Known, Symbol, Theory, read_candidate};
use crate::report::{Error, Report};
use crate::source::{Sources, Span, decode, nearest, with_stack_for};

/// A value for one symbol: `m = 3`, or just `3`. The braces of a set may be left out.
pub fn read_value(
    legend: &Legend,
    number: usize,
    text: &str,
    limits: &Limits,
    budget: &Budget,
) -> Result<Vec<Lit>, Error> {
    let (entry, universe) = (&legend.entries[number], &legend.universe);
    let text = text.trim().trim_end_matches('.');
    let value = text
        .split_once('=')
        .filter(|(name, _)| name.trim().split('@').next() == Some(&entry.name))
        .map_or(text, |(_, value)| value.trim());
    let needs_braces = !entry.signature.sort.is_empty() && !value.starts_with('{');
    let statement =
        if needs_braces { format!("{} = {{{value}}}", entry.name) } else { format!("{} = {value}", entry.name) };
    let mut sources = Sources::default();
    let (statement, _) =
        decode("your move", statement.into_bytes()).map_err(|error| Error::from_fault(error, &sources))?;
    let file = sources.add("your move".to_owned(), statement);
    let theory = Theory {
        symbols: vec![Symbol {
            name: entry.name.clone(),
            span: Span::default(),
            signature: entry.signature.clone(),
            value: None,
        }],
        ..Theory::default()
    };
    let parsed = with_stack_for(limits.nesting, || crate::syntax::parse(&sources, file, universe, limits, budget))?;
    let (candidate, errors) =
        with_stack_for(limits.nesting, || read_candidate(&theory, parsed.statements, &sources, universe, limits));
    let spelt = match &candidate.symbols[0].value {
        _ if !parsed.errors.is_empty() || !errors.is_empty() => {
            return Err(Error::Invalid(Report::new(parsed.errors.iter().chain(&errors).take(1), &sources)));
        }
        Some(Known::Relation(relation)) => entry.spell_relation(relation),
        Some(Known::Function(function)) => entry.spell_function(function, universe),
        None => None,
    };
    spelt.ok_or_else(|| Error::message("that move breaks the rules, and would lose at once"))
}

/// The variables of a block that are to be true. Those that are negated or left out are false.
pub fn read_literals(block: &[Var], names: &[String], text: &str) -> Result<Vec<Lit>, Error> {
    let mut depth = 0;
    let separates = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth <= 0 && (c.is_whitespace() || c == ',')
    };
    let mut lits: Vec<Lit> = block.iter().map(|&var| !Lit::positive(var)).collect();
    for word in text
        .split(separates)
        .map(|word| word.replace(' ', ""))
        .filter(|word| !word.is_empty() && word != "none" && word != "0")
    {
        let name = word.trim_start_matches(['~', '-']);
        let Some(at) = block.iter().position(|&var| names[var as usize] == name) else {
            let near = nearest(name, block.iter().map(|&var| names[var as usize].as_str()));
            return Err(Error::message(format!(
                "`{name}` is not yours to choose now{}",
                near.map_or(String::new(), |near| format!("; did you mean `{near}`?"))
            )));
        };
        lits[at] = Lit::new(block[at], name == word);
    }
    Ok(lits)
}
