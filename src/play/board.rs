//! Shows the arguments of a game: a relation or function over two small ranges as a grid, and the rest as values.

use std::collections::BTreeMap;

use crate::data::{Sort, Universe, Value};
use crate::evaluate::{Binding, Frame, Part, Rules, graph};
use crate::logic::{Parameter, Signature};
use crate::naming::interpretation;

const LONGEST_SIDE: u64 = 30;

/// Relations that share no tuple are drawn in one grid.
struct Grid<'g> {
    sort: &'g Sort,
    /// By row and column.
    marks: BTreeMap<[Value; 2], String>,
    /// The mark and name of each relation. A function has just its name.
    legend: Vec<(Option<char>, &'g str)>,
}

/// Some lines, each with its end.
pub fn draw(definition: usize, frame: &Frame, rules: &Rules, universe: &Universe) -> String {
    let (layout, theory) = (rules.layout(definition).expect("it is searched"), &*rules.theory);
    let definition = &theory.definitions[definition];
    let (mut grids, mut values) = (Vec::<Grid<'_>>::new(), Vec::new());
    for (slot, (parameter, name)) in definition.parameters.iter().zip(&definition.parameter_names).enumerate() {
        let signature = match (parameter, &frame[slot]) {
            // Data that is only handed down is no part of the position.
            (Parameter::Symbol(Signature { result: None, .. }), Binding::Data(_))
                if layout.parts[slot] == Part::Shape =>
            {
                continue;
            }
            (Parameter::Symbol(signature), _) if is_grid(&signature.sort) => {
                add(name, signature, graph(&frame[slot], signature, theory, universe), &mut grids, universe);
                continue;
            }
            (Parameter::Symbol(signature), _) => signature.clone(),
            (Parameter::Element(domain), _) => Signature::constant(domain),
        };
        let rows = graph(&frame[slot], &signature, theory, universe);
        values.push(format!("{name} = {}", interpretation(&signature, &rows, universe)));
    }
    let grids = grids.iter().map(|grid| grid.lines(universe));
    grids.chain((!values.is_empty()).then(|| values.join(", ") + "\n")).collect()
}

fn is_grid(sort: &Sort) -> bool {
    sort.len() == 2
        && sort
            .iter()
            .all(|domain| domain.as_range().is_some() && domain.places.is_none() && domain.len() <= LONGEST_SIDE)
}

fn add<'g>(
    name: &'g str,
    signature: &'g Signature,
    rows: Vec<Vec<Value>>,
    grids: &mut Vec<Grid<'g>>,
    universe: &Universe,
) {
    let sort = &signature.sort;
    if let Some(result) = &signature.result {
        let filled = rows.iter().filter(|row| result.absent(universe) != Some(row[2]));
        let marks = filled.map(|row| ([row[0], row[1]], result.spell(row[2], universe))).collect();
        return grids.push(Grid { sort, marks, legend: vec![(None, name)] });
    }
    let has_room = |grid: &Grid<'_>| {
        grid.legend[0].0.is_some()
            && grid.sort.iter().zip(sort).all(|(one, other)| one.as_range() == other.as_range())
            && rows.iter().all(|row| !grid.marks.contains_key(&[row[0], row[1]]))
    };
    let at = grids.iter().position(has_room).unwrap_or_else(|| {
        grids.push(Grid { sort, marks: BTreeMap::new(), legend: Vec::new() });
        grids.len() - 1
    });
    let Grid { marks, legend, .. } = &mut grids[at];
    let mut letters =
        name.chars().filter(char::is_ascii_alphanumeric).chain('A'..='Z').chain('a'..='z').chain('0'..='9');
    let mark = letters.find(|letter| legend.iter().all(|(taken, _)| *taken != Some(*letter))).unwrap_or('#');
    marks.extend(rows.iter().map(|row| ([row[0], row[1]], mark.to_string())));
    legend.push((Some(mark), name));
}

impl Grid<'_> {
    fn lines(&self, universe: &Universe) -> String {
        let [rows, columns] = [0, 1].map(|side| self.sort[side].values(universe).collect::<Vec<Value>>());
        let mut lines =
            vec![[String::new()].into_iter().chain(columns.iter().map(|&own| universe.literal(own))).collect()];
        for &row in &rows {
            let marks =
                columns.iter().map(|&column| self.marks.get(&[row, column]).map_or(".".to_owned(), String::clone));
            lines.push([universe.literal(row)].into_iter().chain(marks).collect::<Vec<String>>());
        }
        let width = lines.iter().flatten().map(|cell| cell.chars().count()).fold(0, usize::max);
        let line = |cells: &Vec<String>| cells.iter().map(|cell| format!(" {cell:>width$}")).collect::<String>();
        let entry =
            |&(mark, name): &(Option<char>, &str)| mark.map_or(name.to_owned(), |mark| format!("{mark}: {name}"));
        let mut lines: Vec<String> = lines.iter().map(line).collect();
        lines[0] += &format!("   {}", self.legend.iter().map(entry).collect::<Vec<String>>().join(", "));
        lines.join("\n") + "\n"
    }
}
