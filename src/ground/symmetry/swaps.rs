//! For each two neighbours in a class: the first atom that their swap changes is true, and its image false.

use hashbrown::HashMap;

use super::{Cell, Choosing, Table};
use crate::arrange::Arrange;
use crate::circuit::{Circuit, Clauses, Lit};
use crate::data::{Tuple, Value};
use crate::logic::Class;
use crate::technique::Technique;

struct Swap {
    sort: usize,
    elements: [Value; 2],
    /// That it changes none of the atoms so far. It is false once no more is to be said.
    is_tied: Lit,
    pairs_left: usize,
}

impl Swap {
    fn image(&self, sort: Option<usize>, value: Value) -> Value {
        match self.elements {
            [one, other] | [other, one] if sort == Some(self.sort) && value == one => other,
            _ => value,
        }
    }

    fn is_open(&self) -> bool {
        self.is_tied != Lit::FALSE && self.pairs_left > 0
    }

    fn compare(&mut self, atom: Lit, image: Lit, circuit: &mut Circuit, clauses: &mut Clauses) {
        self.pairs_left -= 1;
        let mut clause = vec![!self.is_tied, atom, !image];
        if crate::circuit::normalise(&mut clause) {
            Technique::BrokenSymmetry.note();
            clauses.push(&clause);
        }
        // Given that clause, they are equal unless only the atom is true.
        let is_equal = circuit.or(!atom, image);
        self.is_tied = circuit.and(self.is_tied, is_equal);
    }
}

pub(super) fn breakers(
    choosing: &Choosing<'_>,
    tables: &[Table<'_>],
    cells: &[Cell],
    classes: &[Class],
    circuit: &mut Circuit,
) -> Clauses {
    let mut swaps = swaps_of(classes, choosing);
    let mut by_element: HashMap<(usize, Value), Vec<usize>> = HashMap::new();
    let mut by_sort: HashMap<usize, Vec<usize>> = HashMap::new();
    for (number, swap) in swaps.iter().enumerate() {
        by_sort.entry(swap.sort).or_default().push(number);
        for element in swap.elements {
            by_element.entry((swap.sort, element)).or_default().push(number);
        }
    }
    let mut ranks: Vec<Vec<usize>> = tables.iter().map(|table| vec![0; table.rows.len()]).collect();
    for (rank, cell) in cells.iter().enumerate() {
        ranks[cell.table][cell.at] = rank;
    }

    let (mut clauses, mut moving) = (Clauses::default(), Vec::new());
    for (rank, &Cell { table: number, at }) in cells.iter().enumerate() {
        let (table, row) = (&tables[number], tables[number].rows[at]);
        let mut pairing = Pairing { choosing, table, row, circuit, clauses: &mut clauses };
        moving.clear();
        moving.extend(table.free_arguments(row).filter_map(|argument| by_element.get(&argument)).flatten().copied());
        moving.sort_unstable();
        moving.dedup();
        for &own in &moving {
            let swap = &mut swaps[own];
            if !swap.is_open() {
                continue;
            }
            let args = table.sorts.iter().zip(table.entry.row(row));
            let image: Tuple = args.map(|(&sort, &value)| swap.image(sort, value)).collect();
            match table.arguments.find(&image) {
                Some(other) if ranks[number][other] > rank => pairing.with_row(table.rows[other], swap),
                // The two were compared at the earlier one.
                Some(_) => {}
                // Its image cannot be read, so nothing can be said from here on.
                None => swap.pairs_left = 0,
            }
        }
        if let Some(own) = table.result_sort().and_then(|sort| by_sort.get_mut(&sort)) {
            own.retain(|&swap| swaps[swap].is_open());
            for &swap in own.iter().filter(|swap| !moving.contains(swap)) {
                pairing.within_cell(&mut swaps[swap]);
            }
        }
    }
    clauses
}

/// Those of the largest classes, as far as the limit goes.
fn swaps_of(classes: &[Class], Choosing { tuning, .. }: &Choosing<'_>) -> Vec<Swap> {
    /// With fewer pairs each, it is better to have fewer swaps.
    const LEAST_PAIRS: usize = 20;
    let mut classes: Vec<&Class> = classes.iter().collect();
    classes.arrange_by_key(|class| std::cmp::Reverse(class.elements.len()));
    let count: usize = classes.iter().map(|class| class.elements.len() - 1).sum();
    let pairs_left = (tuning.most_compared_pairs / count.max(1)).max(LEAST_PAIRS).min(tuning.most_pairs_per_swap);
    let of_class = |&Class { sort, ref elements }: &Class| {
        let swap = |pair: &[Value]| Swap { sort, elements: [pair[0], pair[1]], is_tied: Lit::TRUE, pairs_left };
        elements.windows(2).map(swap).collect::<Vec<Swap>>()
    };
    classes.into_iter().flat_map(of_class).take(tuning.most_compared_pairs.div_ceil(pairs_left)).collect()
}

/// Compares the atoms of one cell with their images. Those of a function come in the order of its results.
struct Pairing<'p> {
    choosing: &'p Choosing<'p>,
    table: &'p Table<'p>,
    row: usize,
    circuit: &'p mut Circuit,
    clauses: &'p mut Clauses,
}

impl Pairing<'_> {
    fn with_row(&mut self, other: usize, swap: &mut Swap) {
        let (entry, universe) = (self.table.entry, self.choosing.universe);
        let Some(result) = &entry.signature.result else {
            return swap.compare(entry.row_lits(self.row)[0], entry.row_lits(other)[0], self.circuit, self.clauses);
        };
        for value in result.values(universe) {
            if !swap.is_open() {
                break;
            }
            let atom = entry.has_result(self.row, value, universe, self.circuit);
            let image = entry.has_result(other, swap.image(self.table.result_sort(), value), universe, self.circuit);
            swap.compare(atom, image, self.circuit, self.clauses);
        }
    }

    /// For a swap that leaves the arguments alone.
    fn within_cell(&mut self, swap: &mut Swap) {
        let (entry, universe) = (self.table.entry, self.choosing.universe);
        let result = entry.signature.result.as_ref().expect("its result has a sort");
        let mut values = swap.elements;
        values.arrange_by_key(|&value| result.position(value, universe));
        let [atom, image] = values.map(|value| entry.has_result(self.row, value, universe, self.circuit));
        swap.compare(atom, image, self.circuit, self.clauses);
    }
}
