//! Checks the statements with `#fail`, whose guards must have no match.

use super::Database;
use super::ast::{Program, Statement};
use super::matches::Matches;
use super::templates::compile;
use crate::data::{Arithmetic, Join, Value};
use crate::source::{Diagnostic, Fallible, Fault};

/// `database` must have all facts.
pub fn broken_assertions(program: &Program, database: &Database, join: Join<'_>) -> Fallible<Vec<Diagnostic>> {
    let mut errors = Vec::new();
    for statement in program.assertions() {
        let outcome = match refusal(statement, database, Arithmetic::Early, join) {
            // The arithmetic that failed may belong to a match that the other conditions rule out.
            Err(Fault::Invalid(_)) => refusal(statement, database, Arithmetic::Delayed, join),
            outcome => outcome,
        };
        errors.extend(outcome.map_err(|fault| fault.or_at(statement.span))?);
    }
    Ok(errors)
}

fn refusal(
    statement: &Statement,
    database: &Database,
    arithmetic: Arithmetic,
    join: Join<'_>,
) -> Fallible<Option<Diagnostic>> {
    let template = compile(statement, database, arithmetic, join)?;
    let (mut matches, mut count) = (Matches::new(template.variables.clone()), 0);
    join.each(&template.plan, &mut vec![Value::default(); template.plan.frame_size()], |frame| {
        if count < Diagnostic::MOST_LISTED {
            matches.add_clause(frame);
        }
        count += 1;
        Ok(true)
    })?;
    let instances = (0..count).map(|at| matches.spell(at, join.universe));
    Ok((count > 0).then(|| Diagnostic::at(statement.span, "the data breaks this assertion").listing(instances, count)))
}
