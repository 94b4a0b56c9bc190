//! Instantiates declarations, clause templates and `#show` lines over the finished database.

use std::collections::BTreeMap;
use std::time::Instant;

use hashbrown::HashMap;

use super::ast::{Body, Program, Statement, Visibility};
use super::guards::{Predicate, predicate};
use super::matches::{Matches, Matching};
use super::program::{GroundProgram, spell_terms};
use super::strata::Database;
use super::templates::{Pattern, compile};
use crate::arrange::Arrange;
use crate::budget::Limits;
use crate::circuit::{Lit, Quantifier, Var};
use crate::data::{Arithmetic, Expr, Join, Tuple, TupleSet, Value};
use crate::record::Record;
use crate::source::{Diagnostic, Fallible, Fault, Span};

/// The variables that share a name and an arity.
#[derive(Default)]
struct Family {
    rows: TupleSet,
    vars: Vec<Var>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Numbered(i64),
    Innermost,
}

/// Where a variable is quantified. Within a level, `#forall` comes before `#exists`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    level: Level,
    is_existential: bool,
}

#[derive(Clone, Copy)]
struct Declaration {
    position: Position,
    span: Span,
}

#[derive(Clone, Copy)]
struct Occurrence {
    var: Var,
    span: Span,
}

/// The order in which statements take effect. `#hide` has the last word.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Declaring,
    Clauses,
    Showing,
    Hiding,
}

fn stage(statement: &Statement) -> Option<Stage> {
    match statement.body {
        Body::Facts(_) | Body::Numbering(_) | Body::Failure => None,
        Body::Declaration(..) => Some(Stage::Declaring),
        Body::Clauses(_) => Some(Stage::Clauses),
        Body::Visibility(Visibility::Shown, _) => Some(Stage::Showing),
        Body::Visibility(Visibility::Hidden, _) => Some(Stage::Hiding),
    }
}

struct Instantiator<'a> {
    ground: GroundProgram,
    family_numbers: HashMap<Predicate, usize>,
    families: Vec<Family>,
    /// By variable.
    declarations: Vec<Option<Declaration>>,
    /// The first use of a variable that is not declared.
    undeclared: Option<Occurrence>,
    matching: Matching,
    join: Join<'a>,
    limits: &'a Limits,
}

pub fn instantiate(
    program: &Program,
    database: &Database,
    matching: Matching,
    join: Join<'_>,
    limits: &Limits,
    warnings: &mut Vec<Diagnostic>,
) -> Fallible<GroundProgram> {
    let mut run = Instantiator {
        ground: GroundProgram { names: vec![String::new()], visibility: vec![None; 2], ..GroundProgram::default() },
        family_numbers: HashMap::new(),
        families: Vec::new(),
        declarations: vec![None],
        undeclared: None,
        matching,
        join,
        limits,
    };
    let mut statements: Vec<&Statement> =
        program.statements.iter().filter(|statement| stage(statement).is_some()).collect();
    statements.arrange_by_key(|statement| stage(statement));
    for statement in statements {
        let (started, first_clause, size) = (Instant::now(), run.ground.qbf.clauses.len(), run.size());
        let mut outcome = run.statement(statement, database, Arithmetic::Early);
        if matches!(&outcome, Err(Fault::Invalid(error)) if error.span.is_none()) {
            // The arithmetic that failed may belong to a match that the other conditions rule out.
            run.ground.qbf.clauses.truncate(first_clause);
            outcome = run.statement(statement, database, Arithmetic::Delayed);
        }
        let matches = outcome.map_err(|fault| fault.or_at(statement.span))?;
        if let Body::Clauses(_) = statement.body {
            if matching == Matching::Kept {
                run.ground.matches.push(matches);
            }
            run.ground.records.push(Record {
                span: statement.span,
                clauses: first_clause..run.ground.qbf.clauses.len(),
                size: run.size() - size,
                time: started.elapsed(),
                ..Record::default()
            });
        }
    }
    Ok(run.finish(warnings))
}

impl Instantiator<'_> {
    fn family(&mut self, pattern: &Pattern<'_>) -> usize {
        *self.family_numbers.entry(predicate(pattern.atom)).or_insert_with(|| {
            self.families.push(Family::default());
            self.families.len() - 1
        })
    }

    fn statement(&mut self, statement: &Statement, database: &Database, arithmetic: Arithmetic) -> Fallible<Matches> {
        let (join, mut lits) = (self.join, Vec::new());
        let template = compile(statement, database, arithmetic, join)?;
        let mut matches = Matches::new(template.variables.clone());
        let families: Vec<Vec<usize>> =
            template.outputs.iter().map(|output| output.iter().map(|pattern| self.family(pattern)).collect()).collect();
        join.each(&template.plan, &mut vec![Value::default(); template.plan.frame_size()], |frame| {
            for (patterns, families) in template.outputs.iter().zip(&families) {
                lits.clear();
                for (pattern, &family) in patterns.iter().zip(families) {
                    let mut add = |frame: &mut Vec<Value>| {
                        lits.extend(self.literal(pattern, family, frame, statement)?);
                        Ok(true)
                    };
                    match &pattern.plan {
                        Some(plan) => join.each(plan, frame, add)?,
                        None => _ = add(frame)?,
                    }
                }
                match statement.body {
                    Body::Declaration(quantifier, ..) => {
                        let level = match &template.level {
                            Some(level) => Level::Numbered(level.integer(frame, join.universe)?),
                            None => Level::Innermost,
                        };
                        let position = Position { level, is_existential: quantifier.is_exists() };
                        for lit in &lits {
                            self.declare(lit.var(), Declaration { position, span: statement.span })?;
                        }
                    }
                    Body::Visibility(visibility, _) => {
                        for lit in &lits {
                            self.ground.visibility[lit.code()] = Some(visibility);
                        }
                    }
                    _ => {
                        self.ground.qbf.clauses.push(&lits);
                        if self.matching == Matching::Kept {
                            matches.add_clause(frame);
                        }
                    }
                }
            }
            self.check_size(statement.span).map(|()| true)
        })?;
        Ok(matches)
    }

    /// Variables and literals so far. Empty clauses take room too.
    #[inline]
    fn size(&self) -> u64 {
        let qbf = &self.ground.qbf;
        (qbf.circuit.len() + qbf.clauses.lits().len().max(qbf.clauses.len())) as u64
    }

    #[inline]
    fn check_size(&self, span: Span) -> Fallible<()> {
        let limit = self.limits.largest_formula();
        if self.size() > limit {
            let error =
                Diagnostic::limit("grounding this takes too many variables and literals", limit, "--max-ground");
            return Err(error.placed(span).into());
        }
        Ok(())
    }

    /// `#show` and `#hide` make no variables.
    #[inline]
    fn literal(
        &mut self,
        pattern: &Pattern<'_>,
        family: usize,
        frame: &[Value],
        statement: &Statement,
    ) -> Fallible<Option<Lit>> {
        let mut row = Tuple::new();
        Expr::extend(&mut row, &pattern.args, frame, self.join.universe)?;
        let Family { rows, vars } = &mut self.families[family];
        if let Some(number) = rows.find(&row) {
            return Ok(Some(Lit::positive(vars[number]).under(pattern.sign)));
        }
        if matches!(statement.body, Body::Visibility(..)) {
            return Ok(None);
        }
        let (var, name) = (self.ground.qbf.circuit.variable(0).var(), &pattern.atom.name);
        rows.insert(&row);
        vars.push(var);
        self.ground.names.push(if row.is_empty() {
            name.clone()
        } else {
            format!("{name}({})", spell_terms(&row, self.join.universe))
        });
        self.ground.visibility.extend([None; 2]);
        self.declarations.push(None);
        if matches!(statement.body, Body::Clauses(_)) {
            self.undeclared.get_or_insert(Occurrence { var, span: pattern.atom.span });
        }
        self.check_size(statement.span)?;
        Ok(Some(Lit::positive(var).under(pattern.sign)))
    }

    /// A variable that is declared at two levels by one quantifier takes the outer.
    fn declare(&mut self, var: Var, declaration: Declaration) -> Fallible<()> {
        let first = self.declarations[var as usize].get_or_insert(declaration);
        if first.position.is_existential != declaration.position.is_existential {
            let message = format!("`{}` is declared both existential and universal", self.ground.names[var as usize]);
            return Err(Diagnostic::at(declaration.span, message).related(first.span, "first declared here").into());
        }
        first.position = first.position.min(declaration.position);
        Ok(())
    }

    fn finish(mut self, warnings: &mut Vec<Diagnostic>) -> GroundProgram {
        let mut blocks: BTreeMap<Option<Position>, Vec<Var>> = BTreeMap::new();
        for (var, declared) in (1..).zip(&self.declarations[1..]) {
            blocks.entry(declared.map(|declared| declared.position)).or_default().push(var);
        }
        if let Some(Occurrence { var, span }) = self.undeclared {
            let others = match blocks[&None].len() - 1 {
                0 => String::new(),
                more => format!(", like {more} more"),
            };
            let warning =
                Diagnostic::at(span, format!("no statement declares `{}`{others}", self.ground.names[var as usize]));
            warnings.push(warning.help("such variables are outermost and existential").warning());
        }
        for (position, vars) in blocks {
            let quantifier = Quantifier::winner(position.is_none_or(|position| position.is_existential));
            if position.is_some() {
                self.ground.declared.push(quantifier, vars.iter().copied());
            }
            self.ground.qbf.prefix.push(quantifier, vars);
        }
        self.ground
    }
}
