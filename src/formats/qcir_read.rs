//! Reads QCIR as it is found in public, prenex or not.

use hashbrown::HashMap;

use super::qcir_tokens::{Literal, Statement, Statements, split_sign};
use super::{Counts, FormulaFile};
use crate::budget::{Budget, Limits};
use crate::circuit::{Group, Lit, Node, Prefix, Quantifier, QuantifierTree, Var};
use crate::source::{Diagnostic, Fallible, Text};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    And,
    Or,
    Xor,
    Ite,
    Binds(Quantifier),
}

struct Gate<'t> {
    kind: Kind,
    statement: Statement<'t>,
    /// Absent while its inputs are being built; true before that.
    lit: Option<Lit>,
    is_built: bool,
}

struct NamedBlock<'t> {
    quantifier: Quantifier,
    names: Vec<&'t str>,
}

#[derive(Default)]
struct Outline<'t> {
    /// Free variables count as the first block.
    blocks: Vec<NamedBlock<'t>>,
    output: Option<&'t str>,
    gates: Vec<Gate<'t>>,
    gate_numbers: HashMap<&'t str, usize>,
}

pub fn read_qcir(source: Text<'_>, limits: &Limits, budget: &Budget) -> Fallible<FormulaFile> {
    let outline = outline(source, budget)?;
    let output = outline.output.ok_or_else(|| source.error(source.end(), "there is no `output(…)`"))?;
    let mut builder =
        Builder { source, outline, file: FormulaFile::default(), vars: HashMap::new(), groups: HashMap::new() };
    builder.group_bound_variables()?;
    let declared = builder.declare_prefix()?;
    (0..builder.outline.gates.len()).try_for_each(|gate| builder.build(gate, budget))?;
    builder.add_conjuncts(output);
    builder.finish(&declared, limits, budget)
}

fn outline<'t>(source: Text<'t>, budget: &Budget) -> Fallible<Outline<'t>> {
    let mut outline = Outline {
        blocks: vec![NamedBlock { quantifier: Quantifier::Exists, names: Vec::new() }],
        ..Outline::default()
    };
    let mut statements = Statements::new(source);
    while let Some(statement) = statements.next()? {
        budget.check()?;
        let refuse = |message: &str| Err(source.error(statement.text, message).into());
        let kind = match (
            statement.name,
            statement.keyword.to_ascii_lowercase().as_str(),
            statement.list.as_slice(),
            statement.body,
        ) {
            (_, "exists" | "forall" | "free", list, _) if list.iter().any(|name| name.starts_with('-')) => {
                return refuse("a quantifier binds variables, not literals");
            }
            (None, "free", list, None) => {
                outline.blocks[0].names.extend(list);
                continue;
            }
            (None, keyword @ ("exists" | "forall"), list, None) => {
                outline
                    .blocks
                    .push(NamedBlock { quantifier: Quantifier::winner(keyword == "exists"), names: list.to_vec() });
                continue;
            }
            (None, "output", &[output], None) if outline.output.replace(output).is_none() => continue,
            (None, "output", ..) => return refuse("there must be exactly one output"),
            (None, ..) => return refuse("expected `exists(…)`, `forall(…)`, `free(…)`, `output(…)` or a gate"),
            (_, "and", _, None) => Kind::And,
            (_, "or", _, None) => Kind::Or,
            (_, "xor", [_, _], None) => Kind::Xor,
            (_, "ite", [_, _, _], None) => Kind::Ite,
            (_, keyword @ ("exists" | "forall"), _, Some(_)) => Kind::Binds(Quantifier::winner(keyword == "exists")),
            _ => {
                return refuse(
                    "a gate is `and(…)`, `or(…)`, `xor(a, b)`, `ite(c, t, e)`, `exists(…; a)` or `forall(…; a)`",
                );
            }
        };
        let name = statement.name.unwrap_or_default();
        match outline.gates.get(*outline.gate_numbers.entry(name).or_insert(outline.gates.len())) {
            None => outline.gates.push(Gate { kind, statement, lit: Some(Lit::TRUE), is_built: false }),
            Some(first)
                if first.kind == kind
                    && first.statement.list == statement.list
                    && first.statement.body == statement.body => {}
            Some(first) => {
                let error = source.error(statement.text, format!("the gate `{name}` has two different definitions"));
                return Err(error.related(source.span(first.statement.text), "first defined here").into());
            }
        }
    }
    Ok(outline)
}

struct Builder<'t> {
    source: Text<'t>,
    outline: Outline<'t>,
    file: FormulaFile,
    vars: HashMap<&'t str, Var>,
    /// The group of each variable that a quantifier gate binds.
    groups: HashMap<&'t str, Group>,
}

impl<'t> Builder<'t> {
    fn refuse_gate_name(&self, name: &'t str) -> Result<(), Diagnostic> {
        let Some(&gate) = self.outline.gate_numbers.get(name) else { return Ok(()) };
        let error = self
            .source
            .error(self.outline.gates[gate].statement.text, format!("`{name}` is both a variable and a gate"));
        Err(error.related(self.source.span(name), "quantified here"))
    }

    /// Variables that are bound by the same gates form one group.
    fn group_bound_variables(&mut self) -> Result<(), Diagnostic> {
        let binding = || self.outline.gates.iter().enumerate().filter(|(_, gate)| matches!(gate.kind, Kind::Binds(_)));
        let mut binders: HashMap<&'t str, Vec<usize>> = HashMap::new();
        for (at, gate) in binding() {
            for name in &gate.statement.list {
                binders.entry(*name).or_default().push(at);
            }
        }
        let mut groups: HashMap<&[usize], Group> = HashMap::new();
        for &name in binding().flat_map(|(_, gate)| &gate.statement.list) {
            self.refuse_gate_name(name)?;
            let group = *groups.entry(binders[&name].as_slice()).or_insert_with(|| self.file.qbf.circuit.new_group());
            self.groups.insert(name, group);
        }
        Ok(())
    }

    fn variable(&mut self, name: &'t str) -> Var {
        *self.vars.entry(name).or_insert_with(|| {
            let var = self.file.qbf.circuit.variable(self.groups.get(name).copied().unwrap_or(0)).var();
            self.file.numbers.resize(var as usize + 1, 0);
            match name.parse::<i32>() {
                Ok(number) if !name.starts_with(['0', '+']) => self.file.numbers[var as usize] = number.unsigned_abs(),
                _ => _ = self.file.symbols.insert(var, name.to_owned()),
            }
            var
        })
    }

    fn declare_prefix(&mut self) -> Result<Prefix, Diagnostic> {
        let (mut prefix, mut levels) = (Prefix::default(), HashMap::<&str, usize>::new());
        for NamedBlock { quantifier, names } in std::mem::take(&mut self.outline.blocks) {
            for name in names {
                self.refuse_gate_name(name)?;
                match levels.get(name) {
                    None => prefix.push(quantifier, [self.variable(name)]),
                    Some(&level) if level == prefix.len() && prefix[level - 1].quantifier == quantifier => {}
                    Some(_) => return Err(self.source.error(name, format!("`{name}` is quantified twice"))),
                }
                levels.insert(name, prefix.len());
            }
        }
        Ok(prefix)
    }

    /// The literal of a variable, or of a gate that has been built.
    fn literal(&mut self, text: &'t str) -> Lit {
        let Literal { name, sign } = split_sign(text);
        let gate = self.outline.gate_numbers.get(name).and_then(|&gate| self.outline.gates[gate].lit);
        gate.unwrap_or_else(|| Lit::positive(self.variable(name))).under(sign)
    }

    /// Builds a gate after its inputs, with a stack of its own so that depth does not matter.
    fn build(&mut self, root: usize, budget: &Budget) -> Fallible<()> {
        let mut pending = vec![(root, false)];
        while let Some((number, has_inputs)) = pending.pop() {
            budget.check()?;
            let gate = &mut self.outline.gates[number];
            let inputs = gate.statement.body.map_or_else(|| gate.statement.list.clone(), |body| vec![body]);
            if has_inputs {
                let lit = self.combine(number, &inputs);
                (self.outline.gates[number].lit, self.outline.gates[number].is_built) = (Some(lit), true);
            } else if !gate.is_built {
                if gate.lit.take().is_none() {
                    return Err(self.source.error(gate.statement.text, "this gate depends on itself").into());
                }
                pending.push((number, true));
                pending.extend(
                    inputs
                        .iter()
                        .filter_map(|input| self.outline.gate_numbers.get(split_sign(input).name))
                        .map(|&input| (input, false)),
                );
            }
        }
        Ok(())
    }

    fn combine(&mut self, number: usize, inputs: &[&'t str]) -> Lit {
        let mut lits: Vec<Lit> = inputs.iter().map(|input| self.literal(input)).collect();
        let (gate, circuit) = (&self.outline.gates[number], &mut self.file.qbf.circuit);
        match gate.kind {
            Kind::And => circuit.and_of(&mut lits),
            Kind::Or => circuit.or_of(&mut lits),
            Kind::Xor => circuit.xor(lits[0], lits[1]),
            Kind::Ite => circuit.ite(lits[0], lits[1], lits[2]),
            Kind::Binds(quantifier) => {
                let mut groups: Vec<Group> = gate.statement.list.iter().map(|name| self.groups[name]).collect();
                groups.sort_unstable();
                groups.dedup();
                let positive = quantifier.is_exists();
                groups
                    .into_iter()
                    .fold(lits[0].signed(positive), |body, group| circuit.exists(group, body))
                    .signed(positive)
            }
        }
    }

    fn add_conjuncts(&mut self, output: &'t str) {
        let conjunction = self
            .outline
            .gate_numbers
            .get(output)
            .map(|&gate| &self.outline.gates[gate])
            .filter(|gate| gate.kind == Kind::And);
        for conjunct in conjunction.map_or_else(|| vec![output], |gate| gate.statement.list.clone()) {
            let lit = self.literal(conjunct);
            let definition =
                self.outline.gate_numbers.get(conjunct).map(|&gate| self.outline.gates[gate].statement.text);
            self.file.qbf.clauses.push(&[lit]);
            self.file.places.push(self.source.span(definition.unwrap_or(conjunct)));
        }
    }

    fn finish(self, declared: &Prefix, limits: &Limits, budget: &Budget) -> Fallible<FormulaFile> {
        let mut file = FormulaFile {
            is_prenex: self.groups.is_empty(),
            counts: Counts { variables: self.vars.len() as u64, clauses: self.outline.gates.len() as u64 },
            ..self.file
        };
        let qbf = &mut file.qbf;
        // A declared variable keeps its name even if it occurs only under gates that bind it again.
        let conjuncts = qbf.clauses.len();
        for lit in declared.vars().filter(|&var| qbf.circuit.node(var) != Node::Variable(0)).map(Lit::positive) {
            qbf.clauses.push(&[lit, !lit]);
        }
        let tree = QuantifierTree::lift(&mut qbf.circuit, &mut qbf.clauses, limits, budget)?;
        qbf.clauses.truncate(conjuncts);
        let mut is_loose: Vec<bool> =
            (0..qbf.circuit.len() as Var).map(|var| qbf.circuit.node(var) == Node::Variable(0)).collect();
        let mut is_outer = vec![true; is_loose.len()];
        for (binder, &var) in tree.binders.iter().flat_map(|binder| binder.vars.iter().map(move |var| (binder, var))) {
            (is_loose[var as usize], is_outer[var as usize]) = (binder.is_free, binder.is_free);
        }
        for var in declared.vars() {
            is_loose[var as usize] = false;
        }
        qbf.prefix.push(Quantifier::Exists, (0..is_loose.len() as Var).filter(|&var| is_loose[var as usize]));
        for block in declared.restricted(&is_outer).iter() {
            qbf.prefix.push(block.quantifier, block.vars.iter().copied());
        }
        file.outermost = qbf.prefix.first().cloned();
        match qbf.prefix.last().map(|block| block.quantifier) {
            Some(last) => tree.append_to(&mut qbf.prefix, last, |binder| !binder.is_free),
            None => qbf.prefix = tree.shortest_prefix(|_| false),
        }
        Ok(file)
    }
}
