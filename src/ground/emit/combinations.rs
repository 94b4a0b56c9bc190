//! Atoms, cells and calls whose arguments are not all known: one case for each combination of their values.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Emitter;
use crate::circuit::{Exclusion, Lit, Provided};
use crate::data::{Relation, Sort, Tuple, Value};
use crate::ground::encode::{Case, Operand, Ways};
use crate::ground::store::{Contents, InstanceId};
use crate::source::Fallible;
use crate::technique::Technique;

/// Takes a combination of values, and its condition.
type Visitor<'v, 'a> = &'v mut dyn FnMut(&mut Emitter<'a>, &[Value], Lit) -> Fallible<()>;

/// The combinations of values that some arguments can have within their types.
pub(super) struct Combinations<'t> {
    /// For each argument.
    options: Vec<Vec<Case>>,
    /// Whether the arguments are in their types whenever they are defined.
    pub is_total: bool,
    /// If present, only its rows matter.
    support: Option<&'t Relation>,
}

/// For atoms of the data with several unknown arguments, by the relation and the cases of all arguments but the first:
/// what the atom comes to under each value of the first.
pub type Continuations = HashMap<(InstanceId, Vec<Vec<Case>>), HashMap<Value, Lit>>;

impl Combinations<'_> {
    /// The cases of the next argument with which `row` can go on.
    fn cases_after(&self, row: &mut Tuple) -> SmallVec<[Case; 8]> {
        let (column, options) = (row.len(), &self.options[row.len()]);
        let Some(table) = self.support.map(Relation::table) else { return options.as_slice().into() };
        let rows = table.matching(row);
        if rows.len() < options.len() {
            let position = |row: usize| options.binary_search_by_key(&table.cell(row, column), |case| case.value).ok();
            let mut supported: SmallVec<[Case; 8]> = rows.filter_map(position).map(|at| options[at]).collect();
            supported.dedup();
            return supported;
        }
        let is_supported = |case: &Case| {
            row.push(case.value);
            let is_found = table.find(row).is_some();
            row.pop();
            is_found
        };
        options.iter().copied().filter(is_supported).collect()
    }
}

impl<'a> Emitter<'a> {
    /// The values of the arguments, if all are known and within `sort`.
    pub(super) fn known_row(&self, args: &[Operand], sort: &Sort) -> Option<Tuple> {
        let mut row = Tuple::new();
        for (arg, domain) in args.iter().zip(sort) {
            match arg {
                Operand::Known(value) if domain.contains(*value, self.setting.universe) => row.push(*value),
                _ => return None,
            }
        }
        Some(row)
    }

    pub(super) fn atom_over(&mut self, id: InstanceId, args: &[Operand]) -> Fallible<Lit> {
        let (signature, support) = (self.store[id].signature.clone(), self.store[id].support().cloned());
        if let Some(support) = &support
            && let Some(lit) = self.atom_by_rows(id, support, args)?
        {
            return Ok(lit);
        }
        let has_cases = |arg: &&Operand| matches!(arg, Operand::Cases(_));
        if matches!(self.store[id].contents, Contents::Known(_))
            && !self.setting.options.plain
            && args.iter().filter(has_cases).count() > 1
            && Operand::first_without_value(args).is_none()
        {
            let combinations = self.combinations(args, &signature.sort, support.as_deref())?;
            if combinations.options[0].len() > 1 {
                return self.known_atom(id, &combinations);
            }
        }
        self.some_combination(args, &signature.sort, support.as_deref(), |emitter, row| emitter.atom_at(id, row))
    }

    /// What [`select_by_columns`](Self::select_by_columns) gives, but each shared part is looked up, not built again.
    fn known_atom(&mut self, id: InstanceId, combinations: &Combinations<'_>) -> Fallible<Lit> {
        let key = (id, combinations.options[1..].to_vec());
        let (mut known, mut ways) = (self.continuations.remove(&key).unwrap_or_default(), Ways::default());
        for &Case { value, when } in &combinations.options[0] {
            if !known.contains_key(&value) {
                let mut holds = |emitter: &mut Self, row: &[Value]| emitter.atom_at(id, row);
                known
                    .insert(value, self.select_by_columns(combinations, &mut Tuple::from_slice(&[value]), &mut holds)?);
            }
            self.matrix.encoder().add_way(&mut ways, when, known[&value]);
        }
        self.continuations.insert(key, known);
        self.matrix.check_size()?;
        Ok(self.matrix.encoder().some_way(ways, Exclusion::Conditions))
    }

    /// Goes through the rows that agree with the known arguments, if those are fewer than the values of another.
    fn atom_by_rows(&mut self, id: InstanceId, support: &Relation, args: &[Operand]) -> Fallible<Option<Lit>> {
        let most_values = args.iter().map(Operand::most_values).fold(0, u64::max);
        if most_values <= self.setting.tuning.largest_listed_range.max(1)
            || Operand::first_without_value(args).is_some()
        {
            return Ok(None);
        }
        let (mut mask, mut key, mut unknown) = (0, Tuple::new(), Vec::new());
        for (column, arg) in args.iter().enumerate() {
            if let Operand::Known(value) = arg {
                mask |= 1 << column;
                key.push(*value);
            } else {
                unknown.push(column);
            }
        }
        let index = support.table().index(mask);
        let (rows, mut ways) = (index.matching(&key), Vec::new());
        if rows.len() as u64 >= most_values {
            return Ok(None);
        }
        Technique::IndexedAtom.note();
        let mut row: Tuple =
            args.iter().map(|arg| if let Operand::Known(value) = arg { *value } else { Value::default() }).collect();
        for number in rows {
            let mut conditions = Vec::new();
            for (&column, &value) in unknown.iter().zip(&index.row(number)[key.len()..]) {
                row[column] = value;
                conditions.push(self.matrix.encoder().has_value(&args[column], value));
            }
            conditions.push(self.atom_at(id, &row)?);
            ways.push(self.matrix.circuit.and_of(&mut conditions));
            self.matrix.check_size()?;
        }
        Ok(Some(self.matrix.circuit.or_of(&mut ways)))
    }

    /// That the arguments have values within `sort` for which `holds` does.
    pub(super) fn some_combination(
        &mut self,
        args: &[Operand],
        sort: &Sort,
        support: Option<&Relation>,
        mut holds: impl FnMut(&mut Self, &[Value]) -> Fallible<Lit>,
    ) -> Fallible<Lit> {
        match Operand::first_without_value(args) {
            Some(Operand::Overflow(span)) => return Ok(self.matrix.overflow(span)),
            Some(_) => return Ok(Lit::FALSE),
            None => {}
        }
        if let Some(row) = self.known_row(args, sort) {
            return holds(self, &row);
        }
        let (combinations, mut ways) = (self.combinations(args, sort, support)?, Vec::new());
        if !self.setting.options.plain {
            return self.select_by_columns(&combinations, &mut Tuple::new(), &mut holds);
        }
        self.each_combination(&combinations, &mut Tuple::new(), Lit::TRUE, &mut |emitter, row, when| {
            let lit = holds(emitter, row)?;
            ways.push(emitter.matrix.circuit.and(when, lit));
            Ok(())
        })?;
        Ok(self.matrix.circuit.or_of(&mut ways))
    }

    /// Selects by the next argument among what the later ones come to. Those parts depend on no earlier argument's
    /// variables, so `h(f(x), f(y))` shares them for all `x`, and no gate stands for a pair of values.
    fn select_by_columns(
        &mut self,
        combinations: &Combinations<'_>,
        row: &mut Tuple,
        holds: &mut impl FnMut(&mut Self, &[Value]) -> Fallible<Lit>,
    ) -> Fallible<Lit> {
        if row.len() == combinations.options.len() {
            return holds(self, row);
        }
        self.matrix.check_size()?;
        let mut ways = Ways::default();
        for case in combinations.cases_after(row).iter() {
            row.push(case.value);
            let rest = self.select_by_columns(combinations, row, holds)?;
            self.matrix.encoder().add_way(&mut ways, case.when, rest);
            row.pop();
        }
        Ok(self.matrix.encoder().some_way(ways, Exclusion::Conditions))
    }

    /// The value of a function.
    pub(super) fn cell_over(&mut self, id: InstanceId, args: &[Operand]) -> Fallible<Operand> {
        if let Some(settled) = Operand::first_without_value(args) {
            return Ok(settled);
        }
        let signature = self.store[id].signature.clone();
        let (combinations, mut results) = (self.combinations(args, &signature.sort, None)?, Vec::new());
        let mut is_total = combinations.is_total;
        self.each_combination(&combinations, &mut Tuple::new(), Lit::TRUE, &mut |emitter, row, when| {
            match emitter.cell_at(id, row)? {
                Operand::Undefined => is_total = false,
                value => results.push(Provided { value, when }),
            }
            Ok(())
        })?;
        let defined = is_total.then(|| self.matrix.circuit.all(args.iter().map(Operand::defined)));
        self.matrix.encoder().select(&results, defined)
    }

    pub(super) fn combinations<'t>(
        &mut self,
        args: &[Operand],
        sort: &Sort,
        support: Option<&'t Relation>,
    ) -> Fallible<Combinations<'t>> {
        let mut combinations = Combinations { options: Vec::new(), is_total: true, support };
        for (arg, domain) in args.iter().zip(sort) {
            let within = self.matrix.encoder().options_within(arg, domain)?;
            combinations.is_total &= within.is_total;
            combinations.options.push(within.options);
        }
        Ok(combinations)
    }

    /// Visits each combination that begins with `row`, whose own condition is `when`.
    pub(super) fn each_combination(
        &mut self,
        combinations: &Combinations<'_>,
        row: &mut Tuple,
        when: Lit,
        visit: Visitor<'_, 'a>,
    ) -> Fallible<()> {
        if row.len() == combinations.options.len() {
            return visit(self, row, when);
        }
        for case in combinations.cases_after(row) {
            self.matrix.check_size()?;
            row.push(case.value);
            let when = self.matrix.circuit.and(when, case.when);
            self.each_combination(combinations, row, when, visit)?;
            row.pop();
        }
        Ok(())
    }
}
