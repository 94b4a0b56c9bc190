//! The variable table as lines of text, for the comments of an exported formula. `docs/formats.md` describes it.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Cell, Contents, Entry, Legend, Role};
use crate::circuit::{Lit, Var};
use crate::data::{Decimal, Domain, Tuple, Universe, Value, rank_of, unquote};
use crate::logic::Signature;
use crate::source::{Diagnostic, Text};

const ROLES: [(Role, &str); 5] = [
    (Role::Shown, "shown"),
    (Role::Hidden, "hidden"),
    (Role::Witness, "witness"),
    (Role::Counterexample, "counterexample"),
    (Role::Bound, "bound"),
];

/// The types that have been written, each with a name that no other has.
#[derive(Default)]
struct TypeNames(Vec<(Arc<Domain>, String)>);

impl Legend {
    fn listed_entries(&self, number: &dyn Fn(Var) -> u32) -> impl Iterator<Item = &Entry> {
        self.entries
            .iter()
            .filter(|entry| entry.role != Role::Bound || entry.vars().into_iter().any(|var| number(var) != 0))
    }

    /// The least version of the format that has all its lines.
    pub fn table_version(&self) -> u32 {
        let mut types = self.entries.iter().flat_map(|entry| entry.signature.graph_sort());
        if types.any(|domain| domain.places.is_some() || domain.proper.is_some()) { 2 } else { 1 }
    }

    /// `number` gives a variable's number in the file, or 0. `line` takes the two parts of each line.
    pub fn write_table(&self, number: &dyn Fn(Var) -> u32, line: &mut dyn FnMut(&str, &str)) {
        let mut types = TypeNames::default();
        for entry in self.listed_entries(number) {
            let mut names: Vec<String> =
                entry.signature.graph_sort().iter().map(|domain| self.type_name(domain, &mut types, line)).collect();
            let result =
                names.pop_if(|_| entry.signature.result.is_some()).map_or(String::new(), |name| format!(" -> {name}"));
            let role = ROLES
                .iter()
                .find(|(role, _)| *role == entry.role)
                .map(|(_, word)| word)
                .expect("every role has a word");
            let kind = match entry.contents {
                Contents::Atoms { is_open: false, .. } => "default-false",
                Contents::Atoms { is_open: true, .. } => "default-free",
                Contents::Cells { is_binary: false, .. } => "one-hot",
                Contents::Cells { is_binary: true, .. } => "binary",
            };
            line("symbol", &format!("{role} {kind} {} :: ({}){result}", entry.name, names.join(", ")));
            let is_false_by_default = matches!(entry.contents, Contents::Atoms { is_open: false, .. });
            entry.each_label(&self.universe, |lit, label| match lit {
                Lit::TRUE => line("true", label),
                Lit::FALSE if is_false_by_default => {}
                Lit::FALSE => line("false", label),
                _ if number(lit.var()) == 0 => line("free", label),
                _ => line(itoa::Buffer::new().format(number(lit.var())), label),
            });
            if let Contents::Cells { cells, is_binary: true } = &entry.contents {
                for (row, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.lits.is_empty()) {
                    let Some(candidates) = &cell.candidates else { continue };
                    let stem = self.universe.application(&entry.name, entry.row(row));
                    for &value in candidates {
                        line("among", &format!("{stem}={}", self.universe.literal(value)));
                    }
                }
            }
        }
    }

    /// Writes the type first, if it is new.
    fn type_name(&self, domain: &Arc<Domain>, types: &mut TypeNames, line: &mut dyn FnMut(&str, &str)) -> String {
        if let Some((_, name)) = types.0.iter().find(|(known, _)| Arc::ptr_eq(known, domain)) {
            return name.clone();
        }
        let proper = domain.proper.as_ref().map(|proper| self.type_name(proper, types, line));
        let is_plain =
            !domain.name.is_empty() && !domain.name.contains(|c: char| c.is_whitespace() || "(),\"".contains(c));
        let is_free = is_plain && types.0.iter().all(|(_, name)| *name != domain.name);
        let name = if is_free { domain.name.clone() } else { format!("type@{}", types.0.len() + 1) };
        match proper {
            Some(proper) => line("partial", &format!("{name} {proper}")),
            None => self.write_type(&name, domain, line),
        }
        types.0.push((domain.clone(), name.clone()));
        name
    }

    /// Lines stay short, because some solvers read comments into a fixed buffer.
    fn write_type(&self, name: &str, domain: &Domain, line: &mut dyn FnMut(&str, &str)) {
        const PER_LINE: usize = 16;
        if let Some((low, high)) = domain.as_range() {
            line("range", &format!("{name} {low} {high}"));
        } else {
            line("type", name);
            for values in domain.values(&self.universe).collect::<Vec<Value>>().chunks(PER_LINE) {
                line("elements", &self.universe.application("", values));
            }
        }
        if let Some(places) = domain.places {
            line("places", &format!("{name} {places}"));
        }
    }

    /// Reads a table back. `variable` gives the literal for a number, or a fresh one for an atom that has none.
    pub fn read_table<'t>(
        source: Text<'t>,
        lines: impl Iterator<Item = &'t str>,
        variable: &mut dyn FnMut(Option<&str>) -> Lit,
    ) -> Result<Legend, Diagnostic> {
        let mut reader = TableReader::default();
        for line in lines {
            let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
            reader
                .line(word, rest, variable)
                .ok_or_else(|| source.error(line, "this line of the variable table is damaged"))?;
        }
        let damaged = |entry: &Entry| match (&entry.contents, &entry.signature.result) {
            (Contents::Cells { cells, is_binary }, _) => {
                let is_misfit =
                    |row: usize| rank_of(entry.row(row), &entry.signature.sort, &reader.legend.universe).is_none();
                (*is_binary && cells.iter().any(|cell| cell.lits.len() > 64))
                    || (0..cells.len()).any(is_misfit)
                    || entry.numbered_rows().len() < cells.len()
            }
            _ => false,
        };
        match reader.legend.entries.iter().any(damaged) {
            true => Err(source.error(&source.text[..0], "the variable table is damaged")),
            false => Ok(reader.legend),
        }
    }
}

struct ListedType {
    name: String,
    values: Vec<Value>,
}

#[derive(Default)]
struct TableReader {
    legend: Legend,
    types: HashMap<String, Arc<Domain>>,
    /// The type whose elements are being listed.
    listing: Option<ListedType>,
    rows: HashMap<Tuple, usize>,
}

impl TableReader {
    fn line(&mut self, word: &str, rest: &str, variable: &mut dyn FnMut(Option<&str>) -> Lit) -> Option<()> {
        let universe = &self.legend.universe;
        if let Some(ListedType { name, values }) = self.listing.take_if(|_| word != "elements") {
            self.types.insert(name.clone(), Arc::new(Domain::list(&name, values, universe)));
        }
        match word {
            "type" => self.listing = Some(ListedType { name: rest.to_owned(), values: Vec::new() }),
            "elements" => {
                let (values, _) = read_arguments(rest, universe)?;
                self.listing.as_mut()?.values.extend(values);
            }
            "range" => {
                let [name, low, high] = rest.split(' ').collect::<Vec<&str>>()[..] else { return None };
                self.types
                    .insert(name.to_owned(), Arc::new(Domain::range(name, low.parse().ok()?, high.parse().ok()?)));
            }
            "places" => {
                let (name, places) = rest.split_once(' ')?;
                let places = places.parse().ok().filter(|&places| places <= Decimal::MOST_PLACES)?;
                let domain = self.types.get_mut(name)?;
                *domain = Arc::new((**domain).clone().with_places(Some(places)));
            }
            "partial" => {
                let (name, proper) = rest.split_once(' ')?;
                self.types.insert(name.to_owned(), Arc::new(Domain::or_absent(self.types.get(proper)?, universe)?));
            }
            "symbol" => self.symbol(rest)?,
            "true" => self.atom(Lit::TRUE, rest)?,
            // It names a candidate that has no variable of its own, as a cell's only value does.
            "among" => self.atom(Lit::TRUE, rest)?,
            "false" => self.atom(Lit::FALSE, rest)?,
            "free" => self.atom(variable(None), rest)?,
            _ if word.parse::<u32>().is_ok() => self.atom(variable(Some(word)), rest)?,
            _ => return None,
        }
        Some(())
    }

    fn symbol(&mut self, text: &str) -> Option<()> {
        let (head, sort) = text.split_once(" :: (")?;
        let [role, kind, name] = head.split(' ').collect::<Vec<&str>>()[..] else { return None };
        let (columns, result) = sort.split_once(')')?;
        let sort = columns
            .split(", ")
            .filter(|name| !name.is_empty())
            .map(|name| self.types.get(name).cloned())
            .collect::<Option<_>>()?;
        let signature =
            Signature { sort, result: result.strip_prefix(" -> ").and_then(|name| self.types.get(name).cloned()) };
        let contents = match (kind, &signature.result) {
            ("default-false" | "default-free", None) => {
                Contents::Atoms { lits: Vec::new(), is_open: kind == "default-free" }
            }
            ("one-hot" | "binary", Some(_)) if crate::data::product(&signature.sort) <= 1 << 32 || role != "shown" => {
                Contents::Cells { cells: Vec::new(), is_binary: kind == "binary" }
            }
            _ => return None,
        };
        let role = ROLES.iter().find(|(_, word)| *word == role)?.0;
        let group = self.legend.entries.len() as u32;
        self.legend.entries.push(Entry { name: name.to_owned(), role, group, signature, rows: Vec::new(), contents });
        self.rows.clear();
        Some(())
    }

    fn atom(&mut self, lit: Lit, text: &str) -> Option<()> {
        let (entry, universe) = (self.legend.entries.last_mut()?, &self.legend.universe);
        let (args, rest) = read_arguments(text.strip_prefix(entry.name.as_str())?, universe)?;
        if args.len() != entry.signature.sort.len() {
            return None;
        }
        let count = entry.len();
        let row = *self.rows.entry(args.clone()).or_insert(count);
        if row == count {
            entry.rows.extend(args);
        }
        match &mut entry.contents {
            Contents::Atoms { lits, .. } => (row == count && rest.is_empty()).then(|| lits.push(lit)),
            Contents::Cells { cells, .. } => {
                cells.resize_with(count.max(row + 1), Cell::default);
                if let Some(result) = rest.strip_prefix('=') {
                    cells[row].candidates.get_or_insert_default().push(read_element(result, universe)?.0);
                }
                if lit != Lit::TRUE {
                    cells[row].lits.push(lit);
                }
                Some(())
            }
        }
    }
}

fn read_element<'t>(text: &'t str, universe: &Universe) -> Option<(Value, &'t str)> {
    if text.starts_with('"') {
        return unquote(text).map(|(name, length)| (universe.element(&name), &text[length..]));
    }
    let (word, rest) = text.split_at(text.find([',', ')']).unwrap_or(text.len()));
    (!word.is_empty()).then(|| (if word == "?" { Value::NOTHING } else { universe.element(word) }, rest))
}

/// The elements of a leading `(a,b)`, if there is one, and what follows.
fn read_arguments<'t>(mut text: &'t str, universe: &Universe) -> Option<(Tuple, &'t str)> {
    let mut args = Tuple::new();
    while let Some(rest) = text.strip_prefix(if args.is_empty() { '(' } else { ',' }) {
        let (value, rest) = read_element(rest, universe)?;
        args.push(value);
        text = rest;
    }
    Some((args.clone(), if args.is_empty() { text } else { text.strip_prefix(')')? }))
}
