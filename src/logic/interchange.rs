//! Splits a sort that the text leaves free into the classes of elements that the data does not tell apart either.
//!
//! Two elements are interchangeable if swapping them maps each known relation onto itself. That is an equivalence, and
//! the swaps within a class give all its permutations. Hashes only say which pairs to try: each swap is checked.

use std::sync::{Arc, OnceLock};

use hashbrown::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;

use crate::data::{Domain, Relation, Tuple, Universe, Value, mix};
use crate::technique::Technique;

/// Of a larger type, only the first this many elements are looked at.
const MOST_ELEMENTS: usize = 200_000;

/// The free sorts of some symbols.
#[derive(Debug)]
pub struct Sorting {
    sorts: Vec<FreeSort>,
    /// By the name of a symbol: the sort of each column of its graph, if that is free.
    columns: HashMap<String, Vec<Option<usize>>>,
    classes: OnceLock<Vec<Class>>,
}

#[derive(Clone, Debug)]
pub struct FreeSort {
    /// The first is that of a column whose values are to be chosen.
    types: Vec<Arc<Domain>>,
    named: HashSet<Value>,
    data: Vec<Columns>,
}

/// The columns of a known symbol that are of one sort.
#[derive(Clone, Debug)]
struct Columns {
    symbol: usize,
    graph: Arc<Relation>,
    mask: u64,
}

/// Two or more interchangeable elements, in the order of their type.
#[derive(Clone, Debug)]
pub struct Class {
    pub sort: usize,
    pub elements: Vec<Value>,
}

impl Sorting {
    pub(super) fn new(sorts: Vec<FreeSort>, columns: HashMap<String, Vec<Option<usize>>>) -> Sorting {
        Sorting { sorts, columns, classes: OnceLock::new() }
    }

    /// The same, as if the text named these elements too.
    pub fn naming(&self, elements: &[Value]) -> Sorting {
        let mut sorts = self.sorts.clone();
        for sort in &mut sorts {
            sort.named.extend(elements);
        }
        Sorting::new(sorts, self.columns.clone())
    }

    /// Nothing for a symbol that it is not about.
    pub fn columns(&self, name: &str) -> Option<&[Option<usize>]> {
        self.columns.get(name).map(Vec::as_slice)
    }

    pub fn type_name(&self, sort: usize) -> &str {
        &self.sorts[sort].types[0].name
    }

    /// Those of one sort come together. The data is only read when they are first asked for.
    pub fn classes(&self, universe: &Universe) -> &[Class] {
        self.classes.get_or_init(|| {
            let of_sort = |sort: usize| {
                self.sorts[sort].classes(universe).into_iter().map(move |elements| Class { sort, elements })
            };
            (0..self.sorts.len()).flat_map(of_sort).collect()
        })
    }
}

impl FreeSort {
    pub(super) fn of(domain: &Arc<Domain>) -> FreeSort {
        FreeSort { types: vec![domain.clone()], named: HashSet::new(), data: Vec::new() }
    }

    pub(super) fn add_type(&mut self, domain: &Arc<Domain>) {
        if !self.types.iter().any(|known| Arc::ptr_eq(known, domain)) {
            self.types.push(domain.clone());
        }
    }

    pub(super) fn add_named(&mut self, value: Value) {
        self.named.insert(value);
    }

    /// The columns of one symbol must come together.
    pub(super) fn add_column(&mut self, symbol: usize, graph: &Arc<Relation>, column: usize) {
        match self.data.last_mut() {
            Some(last) if last.symbol == symbol => last.mask |= 1 << column,
            _ => self.data.push(Columns { symbol, graph: graph.clone(), mask: 1 << column }),
        }
    }

    fn classes(&self, universe: &Universe) -> Vec<Vec<Value>> {
        let mut survey = Survey::of(self, universe);
        survey.join_twins();
        survey.join_neighbours();
        let (mut classes, mut numbers) = (Vec::<Vec<Value>>::new(), HashMap::new());
        for (element, root) in survey.classes.into_labeling().into_iter().enumerate() {
            let number = *numbers.entry(root).or_insert(classes.len());
            classes.resize_with(classes.len().max(number + 1), Vec::new);
            classes[number].push(self.types[0].value(element as u64, universe));
        }
        classes.retain(|class| class.len() > 1);
        classes
    }
}

/// Elements go by their positions in the first type.
struct Survey<'s> {
    sort: &'s FreeSort,
    universe: &'s Universe,
    profiles: Vec<Profile>,
    /// The rows that have each element, one element after the other.
    occurrences: Vec<Occurrence>,
    classes: UnionFind<u32>,
}

#[derive(Clone, Copy, Default)]
struct Profile {
    /// A hash of its types, and of how often it is in each column.
    outline: u64,
    /// A hash of its rows, with itself blanked.
    rows: u64,
    first_occurrence: usize,
    occurrences: usize,
}

#[derive(Clone, Copy, Default)]
struct Occurrence {
    columns: u32,
    row: u32,
}

impl<'s> Survey<'s> {
    fn of(sort: &'s FreeSort, universe: &'s Universe) -> Self {
        let in_types =
            |value: Value| sort.types.iter().fold(0, |hash, ty| mix(hash, ty.contains(value, universe).into()));
        let elements = sort.types[0].values(universe).take(MOST_ELEMENTS);
        let mut profiles: Vec<Profile> =
            elements.map(|value| Profile { outline: in_types(value), ..Profile::default() }).collect();
        let classes = UnionFind::new(profiles.len());
        let count = profiles.len();
        each_occurrence(sort, universe, count, |element, column, Occurrence { columns, .. }, row| {
            let (profile, place) = (&mut profiles[element], mix(columns.into(), column as u64));
            let blanked = row
                .iter()
                .fold(place, |hash, &value| mix(hash, if value == row[column] { u64::MAX } else { value.0.into() }));
            profile.outline = profile.outline.wrapping_add(place);
            profile.rows = profile.rows.wrapping_add(blanked);
            profile.occurrences += 1;
        });
        let mut total = 0;
        for profile in &mut profiles {
            profile.first_occurrence = total;
            total += std::mem::take(&mut profile.occurrences);
        }
        let mut occurrences = vec![Occurrence::default(); total];
        each_occurrence(sort, universe, count, |element, _, occurrence, _| {
            let profile = &mut profiles[element];
            occurrences[profile.first_occurrence + profile.occurrences] = occurrence;
            profile.occurrences += 1;
        });
        Survey { sort, universe, profiles, occurrences, classes }
    }

    /// Interchangeable elements that are in no row together have the same rows.
    fn join_twins(&mut self) {
        let mut firsts = HashMap::new();
        for element in 0..self.profiles.len() {
            if !self.sort.named.contains(&self.value(element)) {
                let Profile { outline, rows, .. } = self.profiles[element];
                let first = *firsts.entry((outline, rows)).or_insert(element);
                self.try_to_join(first, element);
            }
        }
    }

    /// The others are in some row together. Most such pairs differ in the first row that is tried, and those that differ
    /// late may only waste work in proportion to the data.
    fn join_neighbours(&mut self) {
        const LEAST_WASTE: usize = 200_000;
        let (sort, universe, mut waste) = (self.sort, self.universe, 0);
        let most_waste = LEAST_WASTE + self.occurrences.len() / 16;
        let mut before: Option<(usize, u32, u32)> = None;
        each_occurrence(sort, universe, self.profiles.len(), |element, _, Occurrence { columns, row }, _| {
            if let Some((other, ..)) =
                before.replace((element, columns, row)).filter(|own| (own.1, own.2) == (columns, row))
                && waste < most_waste
                && self.profiles[other].outline == self.profiles[element].outline
            {
                waste += self.try_to_join(other, element);
            }
        });
    }

    fn value(&self, element: usize) -> Value {
        self.sort.types[0].value(element as u64, self.universe)
    }

    /// Gives the number of rows that it has looked up in vain.
    fn try_to_join(&mut self, one: usize, other: usize) -> usize {
        let (FreeSort { types, named, data }, [a, b]) = (self.sort, [one, other].map(|own| self.value(own)));
        if self.classes.equiv(one as u32, other as u32)
            || named.contains(&a)
            || named.contains(&b)
            || types.iter().any(|ty| ty.contains(a, self.universe) != ty.contains(b, self.universe))
        {
            return 0;
        }
        let has_image = |&Occurrence { columns, row }: &Occurrence| {
            let Columns { graph, mask, .. } = &data[columns as usize];
            let image = |(column, &value): (usize, &Value)| match value {
                _ if mask >> column & 1 == 0 => value,
                _ if value == a => b,
                _ if value == b => a,
                _ => value,
            };
            graph.contains(&graph.table().row(row as usize).iter().enumerate().map(image).collect::<Tuple>())
        };
        let rows = |element: usize| {
            let Profile { first_occurrence, occurrences, .. } = self.profiles[element];
            &self.occurrences[first_occurrence..][..occurrences]
        };
        if let Some(tried) = rows(one).iter().chain(rows(other)).position(|own| !has_image(own)) {
            return tried + 1;
        }
        if !rows(one).is_empty() {
            Technique::InterchangeableInData.note();
        }
        self.classes.union(one as u32, other as u32);
        0
    }
}

/// Visits each of the first `count` elements in each row and column of the sort that it is in, row by row.
fn each_occurrence(
    sort: &FreeSort,
    universe: &Universe,
    count: usize,
    mut visit: impl FnMut(usize, usize, Occurrence, &[Value]),
) {
    for (columns, Columns { graph, mask, .. }) in (0..).zip(&sort.data) {
        for (number, row) in (0..).zip(graph.table().rows()) {
            for column in (0..row.len()).filter(|column| mask >> column & 1 == 1) {
                if let Some(element) = sort.types[0].position(row[column], universe).filter(|&at| at < count as u64) {
                    visit(element as usize, column, Occurrence { columns, row: number }, row);
                }
            }
        }
    }
}
