//! The order of the cells.
//!
//! A swap of two values says that the first cell to have either has the first. So the cells of things that must get
//! different values come first, and then have fixed values, as the nodes of a clique do. A function into one of its own
//! argument sorts is taken in growing squares, so that a new result is always the least that has not been met.

use hashbrown::HashMap;

use super::cliques::Graph;
use super::{Cell, Choosing, Table};
use crate::arrange::Arrange;
use crate::circuit::{Circuit, Lit, Node, Var};
use crate::data::{Tuple, Value, rank_of};
use crate::logic::Class;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    /// With one more than the last position of an argument of the result's sort.
    Square(u64),
    /// With the rank of the thing that it gives a value to.
    Thing(usize),
    Other,
}

/// The cells in order. It also puts each class in the order in which those first mention its elements, since
/// only neighbours are swapped.
pub(super) fn ordered(
    choosing: &Choosing<'_>,
    tables: &[Table<'_>],
    classes: &mut [Class],
    circuit: &Circuit,
) -> Vec<Cell> {
    let universe = choosing.universe;
    let cells_of = |table: usize| (0..tables[table].rows.len()).map(move |at| Cell { table, at });
    let mut cells: Vec<Cell> = (0..tables.len()).flat_map(cells_of).collect();
    cells.sort_by_cached_key(|&Cell { table: number, at }| {
        let Table { entry, rows, .. } = &tables[number];
        (tables[number].arity(), number, rank_of(entry.row(rows[at]), &entry.signature.sort, universe))
    });

    let is_closed =
        |table: &Table<'_>| table.result_sort().is_some_and(|sort| table.sorts[..table.arity()].contains(&Some(sort)));
    let closed_sorts: Vec<Option<usize>> =
        tables.iter().filter(|table| is_closed(table)).map(Table::result_sort).collect();
    let value_columns: Vec<Option<usize>> = tables.iter().map(|table| value_column(table, classes)).collect();
    let mut things = Things::default();
    let group = |&Cell { table: number, at }: &Cell| {
        let (table, row) = (&tables[number], tables[number].rows[at]);
        let args = table.entry.row(row);
        if closed_sorts.contains(&table.result_sort()) {
            let own = (0..args.len()).filter(|&column| table.sorts[column] == table.result_sort());
            let positions =
                own.filter_map(|column| table.entry.signature.sort[column].position(args[column], universe));
            return Group::Square(positions.max().map_or(0, |last| last.saturating_add(1)));
        }
        let Some(column) = value_columns[number] else { return Group::Other };
        let others = args.iter().enumerate().filter(|(at, _)| *at != column).map(|(_, &value)| value);
        Group::Thing(things.number((number, others.collect()), table.entry.row_lits(row)))
    };
    let groups: Vec<Group> = cells.iter().map(group).collect();
    let ranks = things.conflicts(choosing, circuit).ranks();
    let ranked = groups
        .into_iter()
        .map(|group| if let Group::Thing(thing) = group { Group::Thing(ranks[thing]) } else { group });
    let mut keyed: Vec<(Group, Cell)> = ranked.zip(cells).collect();
    keyed.arrange_by_key(|(group, _)| *group);
    let cells: Vec<Cell> = keyed.into_iter().map(|(_, cell)| cell).collect();
    follow(&cells, tables, classes);
    cells
}

/// The column that gives things their values: that of a result, or else the one most of whose type is one class.
fn value_column(table: &Table<'_>, classes: &[Class]) -> Option<usize> {
    let types = table.entry.signature.graph_sort();
    let share = |column: usize| {
        let own = classes.iter().filter(|class| Some(class.sort) == table.sorts[column]);
        Some(own.map(|class| class.elements.len() as u64).max()? * 100 / types[column].len().max(1))
    };
    let mut columns = (0..types.len()).filter(|&column| types.len() > 1 && share(column).is_some());
    match table.entry.signature.result {
        Some(_) => columns.rfind(|&column| column == table.arity()),
        None => columns.max_by_key(|&column| share(column)),
    }
}

fn follow(cells: &[Cell], tables: &[Table<'_>], classes: &mut [Class]) {
    let mut first_mentions: HashMap<(usize, Value), usize> = HashMap::new();
    for class in classes.iter().filter(|class| tables.iter().all(|table| table.result_sort() != Some(class.sort))) {
        first_mentions.extend(class.elements.iter().map(|&element| ((class.sort, element), usize::MAX)));
    }
    for (rank, &Cell { table, at }) in cells.iter().enumerate() {
        for argument in tables[table].free_arguments(tables[table].rows[at]) {
            if let Some(first) = first_mentions.get_mut(&argument) {
                *first = rank.min(*first);
            }
        }
    }
    for Class { sort, elements } in classes {
        elements.arrange_by_key(|&element| first_mentions.get(&(*sort, element)));
    }
}

/// What gets a value: a table, with a row that lacks the value.
#[derive(Default)]
struct Things {
    numbers: HashMap<(usize, Tuple), usize>,
    /// By variable.
    owners: HashMap<Var, usize>,
}

impl Things {
    fn number(&mut self, thing: (usize, Tuple), lits: &[Lit]) -> usize {
        let count = self.numbers.len();
        let number = *self.numbers.entry(thing).or_insert(count);
        self.owners.extend(lits.iter().map(|lit| (lit.var(), number)));
        number
    }

    /// Two things conflict if a condition is about just those, or allows at most one of them some value.
    fn conflicts(&self, choosing: &Choosing<'_>, circuit: &Circuit) -> Graph {
        let (mut graph, mut work) = (Graph::new(self.numbers.len()), 0);
        for clause in choosing.conditions.iter() {
            if work > choosing.tuning.most_ordering_work || self.numbers.len() < 3 {
                break;
            }
            let is_exclusion = matches!(clause, [only] if !only.is_positive() && circuit.is_at_least_two(only.var()));
            let things = self.support(clause, if is_exclusion { usize::MAX } else { 2 }, circuit, &mut work);
            work += graph.add_clique(&things);
        }
        graph
    }

    /// The things that a condition reads; none if they are more than `most`, or it is large.
    fn support(&self, clause: &[Lit], most: usize, circuit: &Circuit, work: &mut usize) -> Vec<usize> {
        const MOST_STEPS: usize = 2000;
        let (mut pending, mut things, mut steps) = (smallvec::SmallVec::<[Lit; 8]>::from_slice(clause), Vec::new(), 0);
        while let Some(lit) = pending.pop() {
            if let Node::Variable(_) = circuit.node(lit.var()) {
                things.extend(self.owners.get(&lit.var()).copied().filter(|own| !things.contains(own)));
            } else {
                pending.extend_from_slice(circuit.inputs(lit.var()));
            }
            (steps, *work) = (steps + 1, *work + 1);
            if things.len() > most || steps > MOST_STEPS {
                return Vec::new();
            }
        }
        things
    }
}
