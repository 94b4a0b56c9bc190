//! Reads a move, as the user types it.

use crate::budget::{Budget, Limits};
use crate::circuit::{Lit, Var};
use crate::data::Universe;
use crate::ground::Legend;
use crate::logic::{Candidate, Known, Signature, Symbol, Theory, read_candidate};
use crate::report::{Error, Report};
use crate::source::{Sources, Span, decode, nearest, with_stack_for};

/// The literals that give an entry the value in the text.
pub fn read_value(
    legend: &Legend,
    number: usize,
    text: &str,
    limits: &Limits,
    budget: &Budget,
) -> Result<Vec<Lit>, Error> {
    let (entry, universe) = (&legend.entries[number], &legend.universe);
    let spelt = match read_known(&entry.name, &entry.signature, text, universe, limits, budget)? {
        Known::Relation(relation) => entry.spell_relation(&relation),
        Known::Function(function) => entry.spell_function(&function, universe),
    };
    spelt.ok_or_else(|| Error::message("that move breaks the rules, and would lose at once"))
}

/// One of the numbers from 1 to `count`, less one.
pub fn read_number(text: &str, count: usize) -> Result<usize, Error> {
    let number = text.trim().parse::<usize>().ok().filter(|number| (1..=count).contains(number));
    number.map(|number| number - 1).ok_or_else(|| Error::message(format!("expected a number from 1 to {count}")))
}

/// A value for one symbol: `m = 3`, or just `3`. The braces of a set may be left out.
pub fn read_known(
    name: &str,
    signature: &Signature,
    text: &str,
    universe: &Universe,
    limits: &Limits,
    budget: &Budget,
) -> Result<Known, Error> {
    let text = text.trim().trim_end_matches('.');
    let value = text
        .split_once('=')
        .filter(|(own, _)| own.trim().split('@').next() == Some(name))
        .map_or(text, |(_, value)| value.trim());
    let needs_braces = !signature.sort.is_empty() && !value.starts_with('{');
    let statement = if needs_braces { format!("{name} = {{{value}}}") } else { format!("{name} = {value}") };
    let mut sources = Sources::default();
    let (statement, _) =
        decode("your move", statement.into_bytes()).map_err(|error| Error::from_fault(error, &sources))?;
    let file = sources.add("your move".to_owned(), statement);
    let theory = Theory {
        symbols: vec![Symbol {
            name: name.to_owned(),
            span: Span::default(),
            signature: signature.clone(),
            value: None,
        }],
        ..Theory::default()
    };
    let parsed = with_stack_for(limits.nesting, || {
        crate::syntax::parse(&sources, file, theory.has_decimals(), universe, limits, budget)
    })?;
    let (candidate, errors) = with_stack_for(limits.nesting, || {
        read_candidate(&theory, Candidate::Statements(parsed.statements), &sources, universe, limits)
    });
    if !parsed.errors.is_empty() || !errors.is_empty() {
        return Err(Error::Invalid(Report::new(parsed.errors.iter().chain(&errors).take(1), &sources)));
    }
    candidate.symbols[0].value.clone().ok_or_else(|| Error::message(format!("that is no value for `{name}`")))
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
