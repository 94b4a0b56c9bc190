//! What a picture shows, in no particular format. All text is as the user has it.

/// As `#rrggbb`.
pub type Colour = &'static str;

#[derive(Clone, Debug)]
pub enum Figure {
    Line(String),
    Graph(Graph),
    Grid(Grid),
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub legend: Vec<Key>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub name: String,
    pub shape: Shape,
    pub fill: Option<Colour>,
    pub labels: Vec<Label>,
}

/// It tells types apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Rounded,
    Square,
    Pointed,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub text: String,
    pub is_known: bool,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub ends: [usize; 2],
    pub heads: Heads,
    pub stroke: Stroke,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heads {
    /// Its relation is symmetric.
    None,
    Forward,
    Both,
}

#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub colour: Colour,
    pub is_known: bool,
    pub is_dashed: bool,
}

/// One line of a legend.
#[derive(Clone, Debug)]
pub struct Key {
    pub sample: Sample,
    pub text: String,
}

#[derive(Clone, Copy, Debug)]
pub enum Sample {
    Fill(Colour),
    Stroke(Stroke),
    Shape(Shape),
}

#[derive(Clone, Debug, Default)]
pub struct Grid {
    pub title: String,
    pub top: Vec<String>,
    /// One for each row, or none.
    pub side: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    pub legend: Vec<Key>,
    /// What has been left out.
    pub cut: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub text: String,
    pub fill: Option<Colour>,
}
