//! The symbols of a model and the known ones, each with its types and its rows.

use std::sync::Arc;

use crate::data::{Domain, Sort, Universe, Value};
use crate::logic::{Context, Formula, Known, Signature, Theory};
use crate::model::{Element, Interpretation, Model};

/// In the order of importance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Model,
    Witness,
    Known,
}

impl Source {
    fn title(self, name: &str) -> String {
        match self {
            Source::Model => name.to_owned(),
            Source::Witness => format!("{name} (witness)"),
            Source::Known => format!("{name} (known)"),
        }
    }
}

/// A symbol with at least one column. The result of a function is its last.
pub struct Symbol {
    pub name: String,
    pub columns: Sort,
    pub is_function: bool,
    pub source: Source,
    cells: Vec<Value>,
}

impl Symbol {
    pub fn title(&self) -> String {
        self.source.title(&self.name)
    }

    pub fn is_known(&self) -> bool {
        self.source == Source::Known
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Value]> + Clone {
        self.cells.chunks(self.columns.len())
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.columns.len()
    }

    /// How many of its columns are arguments.
    pub fn arity(&self) -> usize {
        self.columns.len() - usize::from(self.is_function)
    }
}

pub struct Subject<'s> {
    pub shown: Vec<Symbol>,
    /// Those of one or two columns.
    pub known: Vec<Symbol>,
    /// What has no columns, or no types that can be told.
    pub others: Vec<(String, &'s Interpretation)>,
    pub universe: &'s Universe,
    context: &'s Context,
}

/// Without the value that a partial function has where it is undefined.
fn columns_of(signature: &Signature) -> Sort {
    signature.graph_sort().into_iter().map(|domain| domain.proper.clone().unwrap_or(domain)).collect()
}

impl<'s> Subject<'s> {
    pub fn of(model: &'s Model, theory: &Theory, context: &'s Context, universe: &'s Universe) -> Subject<'s> {
        let mut subject = Subject { shown: Vec::new(), known: Vec::new(), others: Vec::new(), universe, context };
        let signatures = signatures(theory);
        let witnesses = model.witnesses().into_iter().flat_map(Model::values).map(|own| (Source::Witness, own));
        for (source, (name, value)) in model.values().map(|own| (Source::Model, own)).chain(witnesses) {
            let stem = name.split_once('@').map_or(name, |(stem, _)| stem);
            let mut candidates = signatures.iter().filter(|(own, _)| *own == stem);
            match candidates.find_map(|(_, signature)| subject.typed(name, source, value, signature)) {
                Some(symbol) => subject.shown.push(symbol),
                None => subject.others.push((source.title(name), value)),
            }
        }
        for symbol in
            theory.symbols.iter().filter(|symbol| !symbol.name.is_empty() && model.get(&symbol.name).is_none())
        {
            let (graph, columns) = match &symbol.value {
                Some(Known::Relation(relation)) => (relation, columns_of(&symbol.signature)),
                Some(Known::Function(function)) => (&function.graph, columns_of(&symbol.signature)),
                None => continue,
            };
            if (1..=2).contains(&columns.len()) && !graph.is_empty() {
                let (is_function, cells) = (symbol.signature.result.is_some(), graph.table().cells().to_vec());
                subject.known.push(Symbol {
                    name: symbol.name.clone(),
                    columns,
                    is_function,
                    source: Source::Known,
                    cells,
                });
            }
        }
        subject
    }

    /// Nothing if the value is not of that signature.
    fn typed(&self, name: &str, source: Source, value: &Interpretation, signature: &Signature) -> Option<Symbol> {
        let (columns, mut cells) = (columns_of(signature), Vec::new());
        let mut add = |row: Vec<&Element>| {
            for (element, domain) in row.iter().zip(&columns) {
                cells.push(self.value(element, domain)?);
            }
            (row.len() == columns.len()).then_some(())
        };
        match value {
            _ if columns.is_empty() => return None,
            Interpretation::Truth(_) => return None,
            Interpretation::Constant(element) => add(vec![element])?,
            Interpretation::Relation(rows) => rows.iter().try_for_each(|row| add(row.iter().collect()))?,
            Interpretation::Function(rows) => {
                rows.iter().try_for_each(|(args, result)| add(args.iter().chain([result]).collect()))?
            }
        }
        // The consequences about a function come as a relation.
        let is_function = signature.result.is_some() && !matches!(value, Interpretation::Relation(_));
        Some(Symbol { name: name.to_owned(), columns, is_function, source, cells })
    }

    fn value(&self, element: &Element, domain: &Domain) -> Option<Value> {
        let value = match element {
            Element::Decimal(decimal) => self.universe.integer(decimal.units_at(domain.places?)?),
            _ => element.intern(self.universe),
        };
        domain.contains(value, self.universe).then_some(value)
    }

    /// With no quotes.
    pub fn text(&self, value: Value, domain: &Domain) -> String {
        domain.decimal(value, self.universe).map_or_else(|| self.universe.text(value), |decimal| decimal.to_string())
    }

    /// Each once, in the order of their type.
    pub fn in_order(&self, values: impl Iterator<Item = Value>, domain: &Domain) -> Vec<Value> {
        let mut values: Vec<Value> = values.collect();
        values.sort_by_cached_key(|&value| domain.position(value, self.universe));
        values.dedup();
        values
    }

    /// The numbers that data happens to give the nodes of a graph are no range.
    pub fn is_range(&self, domain: &Arc<Domain>) -> bool {
        domain.as_range().is_some() && domain.places.is_none() && !self.context.is_open(domain)
    }
}

/// Those of the declared symbols, and then those of the quantified ones, of which witnesses and counterexamples tell.
fn signatures<'t>(theory: &'t Theory) -> Vec<(&'t str, &'t Signature)> {
    let mut signatures: Vec<_> =
        theory.symbols.iter().map(|symbol| (symbol.name.as_str(), &symbol.signature)).collect();
    let bodies = theory.definitions.iter().map(|definition| &definition.body);
    for formula in theory.sentences.iter().map(|sentence| &sentence.formula).chain(bodies) {
        let mut note = |part: &'t Formula| {
            if let Formula::SecondOrder(_, binder) = part {
                signatures.push((binder.name.as_str(), &binder.signature));
            }
        };
        formula.walk(&mut note, &mut |_| {});
    }
    signatures
}
