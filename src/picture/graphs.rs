//! One graph for the sets, the functions of one argument and the binary relations of a model, over the known ones.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::figure::{Edge, Graph, Heads, Key, Label, Node, Sample, Shape};
use super::palette::{FILLS, Fills, stroke};
use super::subject::{Subject, Symbol};
use crate::data::{Domain, Value};

const MOST_NODES: usize = 80;
const MOST_EDGES: usize = 300;
/// Types that only known relations bring in would crowd a graph with more nodes and known edges than this.
const MOST_CONTEXT: u64 = 70;
const MOST_KNOWN_LABELS: usize = 2;

/// An element, with the position of its type among those that are drawn.
type Id = (usize, Value);

/// With it comes a note if it is cut.
pub fn graph(shown: &[&Symbol], subject: &Subject<'_>) -> (Graph, Option<String>) {
    let mut drawing = Drawing { subject, types: Vec::new(), numbers: HashMap::new(), graph: Graph::default() };
    for symbol in shown {
        for domain in symbol.columns.iter().take(symbol.arity().max(1)) {
            drawing.add_type(domain);
        }
    }
    drawing.add_context();
    let all = || shown.iter().copied().chain(&subject.known);
    let (relations, marks): (Vec<&Symbol>, Vec<&Symbol>) = all().partition(|symbol| drawing.is_relation(symbol));
    drawing.choose_nodes(shown, &relations);
    drawing.add_marks(marks);
    let left_out = drawing.add_edges(&relations);

    let Drawing { types, mut graph, .. } = drawing;
    if types.len() > 1 {
        let key = |(number, domain): (usize, &Arc<Domain>)| Key {
            sample: Sample::Shape(shape(number)),
            text: domain.name.clone(),
        };
        graph.legend.extend(types.iter().enumerate().map(key));
    }
    let elements: u128 = types.iter().map(|domain| domain.count()).sum();
    let cut = match left_out {
        0 if elements == graph.nodes.len() as u128 => None,
        0 => Some(format!("Cut: {} of {elements} elements are shown.", graph.nodes.len())),
        _ => Some(format!(
            "Cut: {} of {elements} elements are shown, and {left_out} pairs are left out.",
            graph.nodes.len()
        )),
    };
    (graph, cut)
}

fn shape(type_number: usize) -> Shape {
    [Shape::Rounded, Shape::Square, Shape::Pointed][type_number % 3]
}

struct Drawing<'d> {
    subject: &'d Subject<'d>,
    /// Those whose elements are nodes.
    types: Vec<Arc<Domain>>,
    /// Of the nodes.
    numbers: HashMap<Id, usize>,
    graph: Graph,
}

impl Drawing<'_> {
    /// A type of names may be a part of another. That the colours 1 to 3 are among the nodes 1 to 9 means nothing.
    fn is_within(&self, part: &Domain, whole: &Domain) -> bool {
        (part.name == whole.name || part.integers().is_none()) && part.is_subset(whole, self.subject.universe)
    }

    fn type_of(&self, domain: &Domain) -> Option<usize> {
        self.types.iter().position(|own| self.is_within(domain, own))
    }

    fn add_type(&mut self, domain: &Arc<Domain>) {
        const LARGEST_UNION: u64 = 1_000_000;
        if self.type_of(domain).is_some() {
            return;
        }
        // Each `Int` column has a type of its own, but a number that is in two is one node.
        let universe = self.subject.universe;
        let is_namesake = |own: &&Arc<Domain>| own.name == domain.name && own.len().max(domain.len()) <= LARGEST_UNION;
        let domain = self.types.iter().find(is_namesake).map_or_else(
            || domain.clone(),
            |own| {
                let elements = own.values(universe).chain(domain.values(universe));
                Arc::new(Domain::list(&own.name, elements, universe).with_places(own.places))
            },
        );
        let others = self.types.iter().filter(|own| !self.is_within(own, &domain));
        self.types = others.chain([&domain]).cloned().collect();
    }

    /// Adds the types at the far ends of known relations, if all of that stays small.
    fn add_context(&mut self) {
        let touches =
            |known: &&Symbol| known.arity() == 2 && known.columns.iter().any(|own| self.type_of(own).is_some());
        let (touching, own_types): (Vec<&Symbol>, _) =
            (self.subject.known.iter().filter(touches).collect(), self.types.clone());
        for domain in touching.iter().flat_map(|known| &known.columns) {
            self.add_type(domain);
        }
        let sizes = self.types.iter().map(|domain| domain.len()).chain(touching.iter().map(|known| known.len() as u64));
        if sizes.fold(0, u64::saturating_add) > MOST_CONTEXT {
            self.types = own_types;
        }
    }

    /// A function is drawn as edges only if it leads back into its own type.
    fn is_relation(&self, symbol: &Symbol) -> bool {
        let [from, to] = &symbol.columns[..] else { return false };
        let ends = self.type_of(from).zip(self.type_of(to));
        ends.is_some_and(|(from, to)| !symbol.is_function || from == to)
    }

    fn pairs<'p>(&self, relation: &'p Symbol) -> impl Iterator<Item = [Id; 2]> + use<'p> {
        let [from, to] = [0, 1].map(|column| self.type_of(&relation.columns[column]).expect("both ends are drawn"));
        relation.rows().map(move |row| [(from, row[0]), (to, row[1])])
    }

    /// If there are too many, it takes a neighbourhood of the first elements that the model has.
    fn choose_nodes(&mut self, shown: &[&Symbol], relations: &[&Symbol]) {
        let universe = self.subject.universe;
        let mut neighbours: HashMap<Id, Vec<Id>> = HashMap::new();
        for [from, to] in relations.iter().flat_map(|relation| self.pairs(relation)) {
            neighbours.entry(from).or_default().push(to);
            neighbours.entry(to).or_default().push(from);
        }
        let in_model = shown.iter().flat_map(|symbol| {
            let number = self.type_of(&symbol.columns[0]).expect("it is drawn");
            symbol.rows().map(move |row| (number, row[0]))
        });
        let all = self
            .types
            .iter()
            .enumerate()
            .flat_map(|(number, domain)| domain.values(universe).map(move |own| (number, own)));
        let (mut starts, mut queue, mut chosen) = (in_model.chain(all), VecDeque::new(), HashSet::new());
        while chosen.len() < MOST_NODES
            && let Some(id) = queue.pop_front().or_else(|| starts.next())
        {
            if chosen.insert(id) {
                queue.extend(neighbours.remove(&id).into_iter().flatten().take(MOST_NODES));
            }
        }
        let mut chosen = Vec::from_iter(chosen);
        chosen.sort_by_cached_key(|&(number, value)| (number, self.types[number].position(value, universe)));
        for (number, value) in chosen {
            let name = self.subject.text(value, &self.types[number]);
            self.numbers.insert((number, value), self.graph.nodes.len());
            self.graph.nodes.push(Node { name, shape: shape(number), fill: None, labels: Vec::new() });
        }
    }

    /// Sets and functions become labels. The first ones that are not known also give the fills, until two overlap.
    fn add_marks(&mut self, mut marks: Vec<&Symbol>) {
        marks.retain(|symbol| symbol.arity() <= 1 && symbol.len() > 0 && self.type_of(&symbol.columns[0]).is_some());
        marks.sort_by_key(|symbol| (symbol.source, symbol.columns.len() == 1));
        marks.truncate(marks.iter().filter(|symbol| !symbol.is_known()).count() + MOST_KNOWN_LABELS);
        let (mut fills, mut has_overlap, count) = (Fills::default(), false, marks.len());
        for symbol in marks {
            let type_number = self.type_of(&symbol.columns[0]).expect("it is drawn");
            let node = |row: &[Value]| self.numbers.get(&(type_number, row[0])).copied();
            let rows: Vec<(usize, Option<Value>)> =
                symbol.rows().filter_map(|row| Some((node(row)?, row.get(1).copied()))).collect();
            has_overlap |= rows.iter().any(|&(node, _)| self.graph.nodes[node].fill.is_some());
            let is_filled = !symbol.is_known() && !has_overlap && self.fill(symbol, &rows, &mut fills);
            let legend_says_all = is_filled && count == 1;
            for (node, result) in rows {
                let text = match result.map(|value| self.subject.text(value, &symbol.columns[1])) {
                    Some(result) if legend_says_all => format!("→ {result}"),
                    Some(result) => format!("{}: {result}", symbol.name),
                    None if legend_says_all => continue,
                    None => symbol.name.clone(),
                };
                self.graph.nodes[node].labels.push(Label { text, is_known: symbol.is_known() });
            }
        }
    }

    /// A set gets one fill, and a function one for each result. False if there are too few, or they would group nothing.
    fn fill(&mut self, symbol: &Symbol, rows: &[(usize, Option<Value>)], fills: &mut Fills) -> bool {
        let Graph { nodes, legend, .. } = &mut self.graph;
        let results = self
            .subject
            .in_order(rows.iter().filter_map(|(_, result)| *result), &symbol.columns[symbol.columns.len() - 1]);
        let names: Vec<String> = match symbol.columns.get(1) {
            Some(domain) if results.len() == rows.len() && domain.len() > FILLS.len() as u64 => return false,
            Some(domain) => results.iter().map(|&value| self.subject.text(value, domain)).collect(),
            None => vec![symbol.title()],
        };
        let Some(colours) = fills.for_each(&names) else { return false };
        for &(node, result) in rows {
            let at = result.map_or(0, |result| results.iter().position(|&own| own == result).expect("it is listed"));
            nodes[node].fill = Some(colours[at]);
        }
        for (name, colour) in names.into_iter().zip(colours) {
            let text = if results.is_empty() { name } else { format!("{} = {name}", symbol.title()) };
            legend.push(Key { sample: Sample::Fill(colour), text });
        }
        true
    }

    /// Gives the number of pairs that it leaves out. The model's own come first.
    fn add_edges(&mut self, relations: &[&Symbol]) -> usize {
        let mut left_out = 0;
        for (at, relation) in relations.iter().enumerate() {
            let number = relations[..at].iter().filter(|other| other.is_known() == relation.is_known()).count();
            let (stroke, all): (_, HashSet<[Id; 2]>) =
                (stroke(number, relation.is_known()), self.pairs(relation).collect());
            let is_symmetric = !relation.is_function && all.iter().all(|&[from, to]| all.contains(&[to, from]));
            for [from, to] in self.pairs(relation).filter(|&[from, to]| from <= to || !all.contains(&[to, from])) {
                let has_converse = from != to && all.contains(&[to, from]);
                let heads = match (is_symmetric, has_converse) {
                    (true, _) => Heads::None,
                    (false, true) => Heads::Both,
                    (false, false) => Heads::Forward,
                };
                match self.numbers.get(&from).zip(self.numbers.get(&to)).filter(|_| self.graph.edges.len() < MOST_EDGES)
                {
                    Some((&from, &to)) => self.graph.edges.push(Edge { ends: [from, to], heads, stroke }),
                    None => left_out += 1 + usize::from(has_converse),
                }
            }
            self.graph.legend.push(Key { sample: Sample::Stroke(stroke), text: relation.title() });
        }
        left_out
    }
}
