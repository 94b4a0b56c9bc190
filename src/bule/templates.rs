//! Compiles declarations, clause templates and `#show` lines to joins over the database.

use super::ast::{Atom, Body, Condition, Literal, Program, Statement, Term};
use super::guards::{Bindings, Wildcards};
use super::matches::NamedSlot;
use super::strata::Database;
use crate::connectives::Sign;
use crate::data::{Arithmetic, Expr, Join, Plan};
use crate::source::{Diagnostic, Span};

/// A literal, which stands once for each solution of its plan if it has one.
pub struct Pattern<'a> {
    pub atom: &'a Atom,
    pub sign: Sign,
    pub args: Vec<Expr>,
    pub plan: Option<Plan>,
}

/// A join, and what each of its solutions yields: one list of literals for each clause or atom.
pub struct Template<'a> {
    pub plan: Plan,
    /// The variables that the plan binds.
    pub variables: Vec<NamedSlot>,
    pub level: Option<Expr>,
    pub outputs: Vec<Vec<Pattern<'a>>>,
}

/// A literal of a clause, or an atom of a declaration.
struct Output<'a> {
    guard: &'a [Condition],
    sign: Sign,
    atom: &'a Atom,
}

fn outputs_of<'a>(body: &'a Body) -> Vec<Vec<Output<'a>>> {
    let of_literal = |literal: &'a Literal| Output { guard: &literal.guard, sign: literal.sign, atom: &literal.atom };
    let of_atom = |atom: &'a Atom| Output { guard: &[], sign: Sign::Positive, atom };
    match body {
        Body::Declaration(_, _, atoms) => vec![atoms.iter().map(of_atom).collect()],
        Body::Visibility(_, literals) => vec![literals.iter().map(of_literal).collect()],
        Body::Clauses(clauses) => clauses.iter().map(|clause| clause.iter().map(of_literal).collect()).collect(),
        Body::Facts(_) | Body::Numbering(_) | Body::Failure => Vec::new(),
    }
}

fn find_range(term: &Term) -> Option<Span> {
    match term {
        Term::Range(_, span) => Some(*span),
        Term::Compound(_, args) => args.iter().find_map(find_range),
        Term::Binary(_, sides) => sides.iter().find_map(find_range),
        _ => None,
    }
}

pub fn compile<'a>(
    statement: &'a Statement,
    database: &'a Database,
    arithmetic: Arithmetic,
    join: Join<'_>,
) -> Result<Template<'a>, Diagnostic> {
    let mut guard = Bindings::new(&database.relations);
    guard.require(&statement.guard, Wildcards::Merged);
    let level = if let Body::Declaration(_, Some(level), _) = &statement.body { Some(guard.expr(level)) } else { None };
    let outputs = outputs_of(&statement.body);
    if let Body::Clauses(_) = statement.body
        && let Some(span) = outputs.iter().flatten().flat_map(|output| &output.atom.args).find_map(find_range)
    {
        return Err(Diagnostic::at(span, "a literal of a clause cannot have a range")
            .help("bind a variable in a guard, as in `X := 1..3 : p(X)`"));
    }
    let mut template =
        Template { plan: guard.plan(arithmetic, join)?, variables: guard.named(), level, outputs: Vec::new() };
    // The plan's scratch slots are live while a literal's own join runs.
    let frame_size = template.plan.frame_size();
    for output in outputs {
        let mut patterns = Vec::new();
        for Output { guard: conditions, sign, atom } in output {
            let mut own = guard.nested(frame_size);
            own.require(conditions, Wildcards::Merged);
            let args = own.exprs(&atom.args);
            let needs_join = !conditions.is_empty() || own.frame_size() > frame_size;
            let plan = if needs_join { Some(own.plan(arithmetic, join)?) } else { None };
            patterns.push(Pattern { atom, sign, args, plan });
        }
        template.outputs.push(patterns);
    }
    Ok(template)
}

/// The unbound variables of a program, found without running it.
pub fn check(program: &Program, database: &Database, join: Join<'_>) -> Vec<Diagnostic> {
    let fault = |statement: &Statement| {
        database.rules(statement, join).err().or_else(|| compile(statement, database, Arithmetic::Early, join).err())
    };
    program.statements.iter().filter_map(fault).collect()
}
