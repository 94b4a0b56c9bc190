//! Writes figures as SVG, one below the other. It uses no ids or style sheets, so that many can share a web page.

use super::figure::{Colour, Figure, Graph, Grid, Heads, Key, Node, Sample, Shape, Stroke};
use super::layout::{Frame, Point, arrange, bounds};
use super::markup::{LINE_COLUMNS, NAME_COLUMNS, escaped, lines, width};
use super::palette::{FAINT_INK, INK, PAPER, RULE};
use super::routes::{Route, routes};

const MARGIN: f64 = 14.0;
const FONT: f64 = 14.0;
const SMALL_FONT: f64 = 11.0;

pub fn document(figures: &[Figure]) -> String {
    let mut page = Page { body: String::new(), top: MARGIN, right: 0.0 };
    for figure in figures {
        match figure {
            Figure::Line(line) => page.line(line),
            Figure::Graph(graph) => page.graph(graph),
            Figure::Grid(grid) => page.grid(grid),
        }
    }
    let [width, height] = [page.right + MARGIN, page.top + MARGIN / 2.0].map(f64::ceil);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" xml:space=\"preserve\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"{PAPER}\"/>\n{}</svg>\n",
        page.body
    )
}

/// Some lines of text.
struct Block {
    lines: Vec<String>,
    font: f64,
    colour: Colour,
}

impl Block {
    fn name(text: &str, font: f64, colour: Colour) -> Block {
        Block { lines: lines(text, NAME_COLUMNS), font, colour }
    }

    fn size(&self) -> Point {
        let widest = self.lines.iter().map(|line| width(line, self.font)).fold(0.0, f64::max);
        Point { x: widest, y: self.line_height() * self.lines.len() as f64 }
    }

    fn line_height(&self) -> f64 {
        1.25 * self.font
    }

    /// `top` is at the start or the middle of the top, as `anchor` says.
    fn element(&self, top: Point, anchor: &str) -> String {
        let span = |(number, line): (usize, &String)| {
            let y = top.y + self.line_height() * number as f64 + 0.97 * self.font;
            format!("<tspan x=\"{:.1}\" y=\"{y:.1}\">{}</tspan>", top.x, escaped(line))
        };
        let spans: Vec<String> = self.lines.iter().enumerate().map(span).collect();
        format!(
            "<text font-size=\"{}\" fill=\"{}\" text-anchor=\"{anchor}\">{}</text>",
            self.font,
            self.colour,
            spans.join("\n")
        )
    }

    fn centred(&self, centre: Point) -> String {
        self.element(Point { x: centre.x, y: centre.y - self.size().y / 2.0 }, "middle")
    }
}

struct Page {
    body: String,
    /// Where the next figure begins.
    top: f64,
    /// Of the widest so far.
    right: f64,
}

impl Page {
    fn line(&mut self, text: &str) {
        let block = Block { lines: lines(text, LINE_COLUMNS), font: FONT, colour: INK };
        self.body += &(block.element(Point { x: MARGIN, y: self.top }, "start") + "\n");
        self.pass(block.size() + Point { x: 0.0, y: -MARGIN / 2.0 });
    }

    /// Goes on below a figure of this size.
    fn pass(&mut self, size: Point) {
        self.top += size.y + MARGIN;
        self.right = self.right.max(MARGIN + size.x);
    }

    fn graph(&mut self, Graph { nodes, edges, legend }: &Graph) {
        let ends: Vec<[usize; 2]> = edges.iter().map(|edge| edge.ends).collect();
        let mut frames: Vec<Frame> = nodes.iter().map(frame_of).collect();
        arrange(&mut frames, &ends);
        let routes = routes(&frames, &ends);
        let corners = frames.iter().flat_map(|frame| [frame.centre - frame.half, frame.centre + frame.half]);
        let (low, high) = bounds(corners.chain(routes.iter().flat_map(|route| route.samples())));
        self.body += &format!("<g transform=\"translate({:.1} {:.1})\">\n", MARGIN - low.x, self.top - low.y);
        // The known edges are last in the list, and lie below the others.
        for (edge, route) in edges.iter().zip(routes).rev() {
            self.body += &format!("<g class=\"edge\">{}</g>\n", arrow(route, edge.heads, edge.stroke));
        }
        for (node, frame) in nodes.iter().zip(frames) {
            self.body += &format!("<g class=\"node\"><title>{}</title>", escaped(&node.name));
            self.body += &outline(node.shape, frame, node.fill.unwrap_or(PAPER));
            let blocks = blocks_of(node);
            let mut top =
                frame.centre - Point { x: 0.0, y: blocks.iter().map(|block| block.size().y).sum::<f64>() / 2.0 };
            for block in blocks {
                self.body += &block.element(top, "middle");
                top.y += block.size().y;
            }
            self.body += "</g>\n";
        }
        self.body += "</g>\n";
        self.close(high - low, legend);
    }

    fn grid(&mut self, Grid { title, top, side, rows, legend, cut }: &Grid) {
        const LEAST_CELL: f64 = 26.0;
        const PADDING: f64 = 8.0;
        self.line(title);
        let heading = |text: &String| Block::name(text, SMALL_FONT, FAINT_INK);
        let content = |text: &String| Block::name(text, FONT - 1.0, INK);
        let mut widths = vec![LEAST_CELL; rows.iter().map(Vec::len).fold(top.len(), usize::max)];
        let cells = rows.iter().flat_map(|row| row.iter().map(|cell| content(&cell.text)).enumerate());
        for (column, block) in top.iter().map(heading).enumerate().chain(cells) {
            widths[column] = widths[column].max(block.size().x + PADDING);
        }
        if !side.is_empty() {
            let widest = widths.iter().copied().fold(0.0, f64::max);
            widths.fill(widest);
        }
        let left = MARGIN + side.iter().map(|text| heading(text).size().x + PADDING).fold(0.0, f64::max);
        let centre_of = |column: usize| left + widths[..column].iter().sum::<f64>() + widths[column] / 2.0;
        let mut y = self.top;
        for (column, text) in top.iter().enumerate() {
            self.body += &heading(text).element(Point { x: centre_of(column), y: self.top }, "middle");
            y = y.max(self.top + heading(text).size().y + 2.0);
        }
        for (number, row) in rows.iter().enumerate() {
            let height = row.iter().map(|cell| content(&cell.text).size().y + PADDING).fold(LEAST_CELL, f64::max);
            if let Some(text) = side.get(number) {
                self.body += &heading(text).centred(Point { x: (MARGIN + left) / 2.0, y: y + height / 2.0 });
            }
            for (column, cell) in row.iter().enumerate() {
                let centre = Point { x: centre_of(column), y: y + height / 2.0 };
                let frame = Frame { centre, half: Point { x: widths[column], y: height } * 0.5 };
                self.body +=
                    &format!("\n<g class=\"cell\">{}", rectangle(frame, 0.0, cell.fill.unwrap_or(PAPER), RULE));
                if !cell.text.is_empty() {
                    self.body += &content(&cell.text).centred(centre);
                }
                self.body += "</g>";
            }
            y += height;
        }
        self.body += "\n";
        self.close(Point { x: left - MARGIN + widths.iter().sum::<f64>(), y: y - self.top }, legend);
        if let Some(cut) = cut {
            self.line(cut);
        }
    }

    /// Puts the legend to the right of a figure of this size, and goes on below both.
    fn close(&mut self, size: Point, legend: &[Key]) {
        const SAMPLE: Point = Point { x: 13.0, y: 7.0 };
        let (left, mut whole, mut y) = (MARGIN + size.x + 2.0 * MARGIN, size, self.top);
        for Key { sample, text } in legend {
            let block = Block::name(text, FONT - 1.0, INK);
            let frame = Frame { centre: Point { x: left + SAMPLE.x, y: y + block.line_height() / 2.0 }, half: SAMPLE };
            let [start, end] = [-1.0, 1.0].map(|side| frame.centre + Point { x: side * SAMPLE.x, y: 0.0 });
            self.body += "<g class=\"key\">";
            self.body += &match *sample {
                Sample::Fill(colour) => rectangle(frame, 2.0, colour, FAINT_INK),
                Sample::Shape(shape) => outline(shape, frame, PAPER),
                Sample::Stroke(stroke) => arrow(Route([start, start, end, end]), Heads::None, stroke),
            };
            self.body += &(block.element(Point { x: end.x + 8.0, y }, "start") + "</g>\n");
            y += block.size().y + 5.0;
            whole = Point { x: whole.x.max(end.x + 8.0 + block.size().x - MARGIN), y: whole.y.max(y - self.top) };
        }
        self.pass(whole);
    }
}

fn blocks_of(node: &Node) -> Vec<Block> {
    let labels = node
        .labels
        .iter()
        .map(|label| Block::name(&label.text, SMALL_FONT, if label.is_known { FAINT_INK } else { INK }));
    [Block::name(&node.name, FONT, INK)].into_iter().chain(labels).collect()
}

fn frame_of(node: &Node) -> Frame {
    let sizes = blocks_of(node).iter().map(Block::size).collect::<Vec<Point>>();
    let size =
        Point { x: sizes.iter().map(|size| size.x).fold(0.0, f64::max), y: sizes.iter().map(|size| size.y).sum() };
    let padding = if node.shape == Shape::Pointed { 12.0 } else { 8.0 };
    Frame { centre: Point::default(), half: Point { x: (size.x / 2.0 + padding).max(16.0), y: size.y / 2.0 + 5.0 } }
}

fn rectangle(Frame { centre, half }: Frame, radius: f64, fill: Colour, stroke: Colour) -> String {
    let (Point { x, y }, size) = (centre - half, half * 2.0);
    format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"{radius:.1}\" fill=\"{fill}\" stroke=\"{stroke}\"/>",
        size.x, size.y
    )
}

fn polygon(points: &[Point], paint: &str) -> String {
    let points: Vec<String> = points.iter().map(|Point { x, y }| format!("{x:.1},{y:.1}")).collect();
    format!("<polygon points=\"{}\" {paint}/>", points.join(" "))
}

fn outline(shape: Shape, frame: Frame, fill: Colour) -> String {
    let Point { x, y } = frame.half;
    match shape {
        Shape::Rounded => rectangle(frame, y.min(14.0), fill, INK),
        Shape::Square => rectangle(frame, 0.0, fill, INK),
        Shape::Pointed => {
            let corners = [(-x, 0.0), (7.0 - x, -y), (x - 7.0, -y), (x, 0.0), (x - 7.0, y), (7.0 - x, y)];
            polygon(&corners.map(|(x, y)| frame.centre + Point { x, y }), &format!("fill=\"{fill}\" stroke=\"{INK}\""))
        }
    }
}

fn arrow(
    Route([start, out, back, end]): Route,
    heads: Heads,
    Stroke { colour, is_known, is_dashed }: Stroke,
) -> String {
    const HEAD: f64 = 9.0;
    let mut tips = String::new();
    // The line stops within its head, which would else be blunt.
    let mut pointed = |tip: Point, from: Point, has_head: bool| {
        let along = (tip - from).unit() * HEAD;
        if has_head {
            let corners = [tip, tip - along + along.across() * 0.42, tip - along - along.across() * 0.42];
            tips += &polygon(&corners, &format!("fill=\"{colour}\""));
        }
        if has_head { tip - along * 0.7 } else { tip }
    };
    let points = [pointed(start, out, heads == Heads::Both), out, back, pointed(end, back, heads != Heads::None)];
    let [start, out, back, end] = points.map(|Point { x, y }| format!("{x:.1} {y:.1}"));
    let (thickness, dashes) =
        (if is_known { 1.3 } else { 2.0 }, if is_dashed { " stroke-dasharray=\"5 3\"" } else { "" });
    format!(
        "<path d=\"M {start} C {out} {back} {end}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{thickness}\"{dashes}/>{tips}"
    )
}
