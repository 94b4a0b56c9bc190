//! Instantiates declarations, clause templates and `#show` lines over the finished database.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::ast::{Atom, Body, Literal, Program, Statement, Term};
use super::guards::{Bindings, Predicate, predicate};
use super::strata::Database;
use crate::budget::Limits;
use crate::circuit::{Lit, Prefix, Qbf, Quantifier, Var};
use crate::data::{Expr, Join, Plan, Tuple, TupleSet, Universe, Value};
use crate::source::{Diagnostic, Fallible, Fault, Span};

/// Which literals of a Bule program's outermost block are shown where no `#show` or `#hide` says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DefaultShow {
    /// The true variables.
    #[default]
    Positive,
    /// The true and the false ones.
    All,
    /// Only what `#show` names.
    None,
}

#[derive(Clone, Debug, Default)]
pub struct GroundProgram {
    /// The clauses are as the templates give them, with nothing simplified away.
    pub qbf: Qbf,
    /// The prefix without the variables that no statement declares.
    pub declared: Prefix,
    /// By variable.
    pub names: Vec<String>,
    /// By literal: what `#show` or `#hide` says of it.
    pub visibility: Vec<Option<bool>>,
    /// Each clause template, and the number of clauses up to and including its own.
    pub templates: Vec<(Span, usize)>,
}

impl GroundProgram {
    pub fn shows(&self, lit: Lit, default: DefaultShow) -> bool {
        self.visibility[lit.code()]
            .unwrap_or(default == DefaultShow::All || (default == DefaultShow::Positive && lit.is_positive()))
    }
}

pub fn spell_terms(row: &[Value], universe: &Universe) -> String {
    let mut text = String::new();
    for (at, &value) in row.iter().enumerate() {
        text.push_str(if at == 0 { "" } else { "," });
        universe.write_term(value, &mut text);
    }
    text
}

/// A literal, which stands once for each solution of its plan if it has one.
struct Pattern<'a> {
    atom: &'a Atom,
    family: usize,
    is_positive: bool,
    args: Vec<Expr>,
    plan: Option<Plan>,
}

/// A join, and what each of its solutions yields: one list of literals for each clause or atom.
struct Template<'a> {
    plan: Plan,
    frame_size: usize,
    level: Option<Expr>,
    outputs: Vec<Vec<Pattern<'a>>>,
}

/// The variables that share a name and an arity.
#[derive(Default)]
struct Families {
    numbers: HashMap<Predicate, usize>,
    members: Vec<(TupleSet, Vec<Var>)>,
}

fn has_range(term: &Term) -> Option<Span> {
    match term {
        Term::Range(_, span) => Some(*span),
        Term::Compound(_, args) => args.iter().find_map(has_range),
        Term::Binary(_, sides) => sides.iter().find_map(has_range),
        _ => None,
    }
}

fn compile<'a>(
    statement: &'a Statement,
    database: &'a Database,
    families: &mut Families,
    is_careful: bool,
) -> Result<Template<'a>, Diagnostic> {
    let mut guard = Bindings::new(&database.relations);
    guard.require(&statement.guard, true);
    let level = if let Body::Declaration(_, Some(level), _) = &statement.body { Some(guard.expr(level)) } else { None };
    let parts = |literal: &'a Literal| (literal.guard.as_slice(), literal.is_positive, &literal.atom);
    let outputs: Vec<Vec<_>> = match &statement.body {
        Body::Declaration(_, _, atoms) => vec![atoms.iter().map(|atom| (&[][..], true, atom)).collect()],
        Body::Visibility(_, literals) => vec![literals.iter().map(parts).collect()],
        Body::Clauses(clauses) => clauses.iter().map(|clause| clause.iter().map(parts).collect()).collect(),
        Body::Facts(_) | Body::Numbering(_) => Vec::new(),
    };
    if let (Body::Clauses(_), Some(span)) =
        (&statement.body, outputs.iter().flatten().flat_map(|output| &output.2.args).find_map(has_range))
    {
        return Err(Diagnostic::at(span, "a literal of a clause cannot have a range")
            .help("bind a variable in a guard, as in `X := 1..3 : p(X)`"));
    }
    let (_, plan) = guard.query(0, is_careful)?;
    // The plan's scratch slots are live while a literal's own join runs.
    let mut template = Template { frame_size: plan.frame_size(), plan, level, outputs: Vec::new() };
    for output in outputs {
        let mut patterns = Vec::new();
        for (conditions, is_positive, atom) in output {
            let mut own = guard.nested(template.frame_size);
            own.require(conditions, true);
            let args = own.exprs(&atom.args);
            let plan = (!conditions.is_empty() || own.frame_size() > template.frame_size)
                .then(|| own.query(0, is_careful))
                .transpose()?;
            let family = *families.numbers.entry(predicate(atom)).or_insert(families.members.len());
            families.members.resize_with(families.numbers.len(), Default::default);
            patterns.push(Pattern { atom, family, is_positive, args, plan: plan.map(|(_, plan)| plan) });
        }
        template.outputs.push(patterns);
    }
    Ok(template)
}

/// The unbound variables of a program, found without running it.
pub fn check(program: &Program, database: &Database) -> Vec<Diagnostic> {
    let fault = |statement: &Statement| {
        database.rules(statement).err().or_else(|| compile(statement, database, &mut Families::default(), false).err())
    };
    program.statements.iter().filter_map(fault).collect()
}

/// Where a variable is quantified. No level comes after every level, and `#forall` before `#exists`.
type Position = (bool, i64, bool);

struct Instantiator<'a> {
    ground: GroundProgram,
    families: Families,
    declarations: Vec<Option<(Position, Span)>>,
    /// The first use of a variable that is not declared.
    undeclared: Option<(Var, Span)>,
    join: Join<'a>,
    limits: &'a Limits,
}

pub fn instantiate(
    program: &Program,
    database: &Database,
    join: Join<'_>,
    limits: &Limits,
    warnings: &mut Vec<Diagnostic>,
) -> Fallible<GroundProgram> {
    let ground = GroundProgram { names: vec![String::new()], visibility: vec![None; 2], ..GroundProgram::default() };
    let mut run = Instantiator {
        ground,
        families: Families::default(),
        declarations: vec![None],
        undeclared: None,
        join,
        limits,
    };
    let stage = |statement: &&Statement| match statement.body {
        Body::Facts(_) | Body::Numbering(_) => None,
        Body::Declaration(..) => Some(0),
        Body::Clauses(_) => Some(1),
        // `#hide` has the last word.
        Body::Visibility(shows, _) => Some(3 - u8::from(shows)),
    };
    let mut statements: Vec<&Statement> =
        program.statements.iter().filter(|statement| stage(statement).is_some()).collect();
    statements.sort_by_key(stage);
    for statement in statements {
        let clauses = run.ground.qbf.clauses.len();
        let mut outcome = run.statement(statement, database, false);
        if matches!(&outcome, Err(Fault::Invalid(error)) if error.span.is_none()) {
            // The arithmetic that failed may belong to a match that the other conditions rule out.
            run.ground.qbf.clauses.truncate(clauses);
            outcome = run.statement(statement, database, true);
        }
        outcome.map_err(|fault| fault.or_at(statement.span))?;
        run.ground.templates.extend(
            matches!(statement.body, Body::Clauses(_)).then_some((statement.span, run.ground.qbf.clauses.len())),
        );
    }
    Ok(run.finish(warnings))
}

impl Instantiator<'_> {
    fn statement(&mut self, statement: &Statement, database: &Database, is_careful: bool) -> Fallible<()> {
        let template = compile(statement, database, &mut self.families, is_careful)?;
        let (join, mut lits) = (self.join, Vec::new());
        join.each(&template.plan, &mut vec![Value::default(); template.frame_size], |frame| {
            for patterns in &template.outputs {
                lits.clear();
                for pattern in patterns {
                    let mut add = |frame: &mut Vec<Value>| {
                        self.literal(pattern, frame, statement).map(|lit| lits.extend(lit)).map(|()| true)
                    };
                    match &pattern.plan {
                        Some(plan) => join.each(plan, frame, add)?,
                        None => _ = add(frame)?,
                    }
                }
                match statement.body {
                    Body::Declaration(quantifier, ..) => {
                        let level =
                            template.level.as_ref().map(|level| level.integer(frame, join.universe)).transpose()?;
                        lits.iter().try_for_each(|lit| {
                            self.declare(
                                lit.var(),
                                (level.is_none(), level.unwrap_or(0), quantifier.is_exists()),
                                statement.span,
                            )
                        })?;
                    }
                    Body::Visibility(shows, _) => {
                        lits.iter().for_each(|lit| self.ground.visibility[lit.code()] = Some(shows))
                    }
                    _ => self.ground.qbf.clauses.push(&lits),
                }
            }
            self.check_size(statement.span).map(|()| true)
        })
    }

    #[inline]
    fn check_size(&self, span: Span) -> Fallible<()> {
        let (qbf, limit) = (&self.ground.qbf, self.limits.ground.min(i32::MAX as u64));
        if (qbf.circuit.len() + qbf.clauses.lits().len().max(qbf.clauses.len())) as u64 > limit {
            return Err(Diagnostic::limit(
                "grounding this takes too many variables and literals",
                limit,
                "--max-ground",
            )
            .placed(span)
            .into());
        }
        Ok(())
    }

    /// `#show` and `#hide` make no variables.
    #[inline]
    fn literal(&mut self, pattern: &Pattern<'_>, frame: &[Value], statement: &Statement) -> Fallible<Option<Lit>> {
        let mut row = Tuple::new();
        Expr::extend(&mut row, &pattern.args, frame, self.join.universe)?;
        let (rows, vars) = &mut self.families.members[pattern.family];
        if let Some(number) = rows.find(&row) {
            return Ok(Some(Lit::new(vars[number], pattern.is_positive)));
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
            self.undeclared.get_or_insert((var, pattern.atom.span));
        }
        self.check_size(statement.span).map(|()| Some(Lit::new(var, pattern.is_positive)))
    }

    /// A variable that is declared at two levels by one quantifier takes the outer.
    fn declare(&mut self, var: Var, position: Position, span: Span) -> Fallible<()> {
        let (first, first_span) = self.declarations[var as usize].get_or_insert((position, span));
        if first.2 != position.2 {
            let error = Diagnostic::at(
                span,
                format!("`{}` is declared both existential and universal", self.ground.names[var as usize]),
            );
            return Err(error.related(*first_span, "first declared here").into());
        }
        *first = position.min(*first);
        Ok(())
    }

    fn finish(mut self, warnings: &mut Vec<Diagnostic>) -> GroundProgram {
        let mut blocks: BTreeMap<Option<Position>, Vec<Var>> = BTreeMap::new();
        (1..)
            .zip(&self.declarations[1..])
            .for_each(|(var, declared)| blocks.entry(declared.map(|declared| declared.0)).or_default().push(var));
        if let Some((var, span)) = self.undeclared {
            let others = match blocks[&None].len() - 1 {
                0 => String::new(),
                more => format!(", like {more} more"),
            };
            let warning =
                Diagnostic::at(span, format!("no statement declares `{}`{others}", self.ground.names[var as usize]));
            warnings.push(warning.help("such variables are outermost and existential").warning());
        }
        for (position, vars) in blocks {
            let quantifier = Quantifier::winner(position.is_none_or(|position| position.2));
            self.ground.declared.push(quantifier, vars.iter().copied().filter(|_| position.is_some()));
            self.ground.qbf.prefix.push(quantifier, vars);
        }
        self.ground
    }
}
