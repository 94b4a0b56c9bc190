//! Writes figures as one graph for Graphviz. A grid or a legend is one node, and lines of text label the next figure.

use super::figure::{Figure, Graph, Grid, Heads, Key, Node, Sample, Shape};
use super::markup::{LINE_COLUMNS, NAME_COLUMNS, escaped, lines};
use super::palette::{FAINT_INK, PAPER, RULE};

pub fn document(figures: &[Figure]) -> String {
    let (mut sections, mut captions): (Vec<(Vec<String>, String)>, Vec<String>) = Default::default();
    for (number, figure) in figures.iter().enumerate() {
        match figure {
            Figure::Line(text) => captions.extend(lines(text, LINE_COLUMNS)),
            Figure::Graph(own) => sections.push((std::mem::take(&mut captions), graph(own, number))),
            Figure::Grid(own) => sections.push((std::mem::take(&mut captions), grid(own, number))),
        }
    }
    let mut out =
        String::from("digraph model {\n  graph [fontname=Helvetica, labelloc=t]\n  node [fontname=Helvetica]\n");
    if let [(own, body)] = &mut sections[..] {
        captions.splice(..0, own.drain(..));
        out += body;
    } else {
        for (number, (own, body)) in sections.into_iter().enumerate() {
            out += &format!("  subgraph cluster_{number} {{\n  label={}\n  color=\"{RULE}\"\n{body}  }}\n", label(own));
        }
    }
    out + &format!("  label={}\n}}\n", label(captions))
}

/// In a quoted label, Graphviz reads entities and what follows a backslash.
fn label(lines: Vec<String>) -> String {
    let plain = |line: &String| {
        escaped(line).replace('\\', "\\\\").replace("&quot;", "\\\"").replace("&lt;", "<").replace("&gt;", ">")
    };
    format!("\"{}\"", lines.iter().map(plain).collect::<Vec<String>>().join("\\n"))
}

/// In a table, a backslash is only itself if it ends a run of text.
fn in_table(text: &str, most_columns: usize) -> String {
    let line = |line: &String| escaped(line).replace('\\', "<font>\\</font>").replace(']', "&#93;");
    lines(text, most_columns).iter().map(line).collect::<Vec<String>>().join("<br/>")
}

fn table(id: &str, rows: &[String]) -> String {
    let rows: String = rows.iter().map(|row| format!("    <tr>{row}</tr>\n")).collect();
    format!(
        "  {id} [shape=plaintext, label=<<table border=\"0\" cellspacing=\"0\" cellpadding=\"4\" color=\"{RULE}\">\n{rows}  </table>>]\n"
    )
}

fn graph(Graph { nodes, edges, legend: keys }: &Graph, figure: usize) -> String {
    let mut out = String::new();
    for (number, Node { name, shape, fill, labels }) in nodes.iter().enumerate() {
        let texts = [name].into_iter().chain(labels.iter().map(|label| &label.text));
        let (shape, fill) = (shape_name(*shape), fill.unwrap_or(PAPER));
        let label = label(texts.flat_map(|text| lines(text, NAME_COLUMNS)).collect());
        out += &format!("  f{figure}n{number} [label={label}, shape={shape}, style=filled, fillcolor=\"{fill}\"]\n");
    }
    for edge in edges {
        let ([from, to], colour) = (edge.ends, edge.stroke.colour);
        let direction = match edge.heads {
            Heads::None => "none",
            Heads::Forward => "forward",
            Heads::Both => "both",
        };
        let (width, style) =
            (if edge.stroke.is_known { 1 } else { 2 }, if edge.stroke.is_dashed { "dashed" } else { "solid" });
        out += &format!(
            "  f{figure}n{from} -> f{figure}n{to} [dir={direction}, color=\"{colour}\", penwidth={width}, style={style}]\n"
        );
    }
    out + &legend(keys, figure)
}

fn shape_name(shape: Shape) -> &'static str {
    match shape {
        Shape::Rounded => "ellipse",
        Shape::Square => "box",
        Shape::Pointed => "hexagon",
    }
}

fn legend(keys: &[Key], figure: usize) -> String {
    let row = |Key { sample, text }: &Key| {
        let sample = match *sample {
            Sample::Fill(colour) => format!("<td bgcolor=\"{colour}\" width=\"24\"></td>"),
            Sample::Stroke(own) => {
                format!("<td><font color=\"{}\">{}</font></td>", own.colour, if own.is_dashed { "- - -" } else { "——" })
            }
            Sample::Shape(shape) => format!("<td>{}</td>", shape_name(shape)),
        };
        format!("{sample}<td align=\"left\">{}</td>", in_table(text, NAME_COLUMNS))
    };
    if keys.is_empty() {
        String::new()
    } else {
        table(&format!("f{figure}legend"), &keys.iter().map(row).collect::<Vec<String>>())
    }
}

fn grid(Grid { title, top, side, rows, legend: keys, cut }: &Grid, figure: usize) -> String {
    let span = rows.iter().map(Vec::len).fold(top.len(), usize::max) + 1;
    let across = |text: &String| format!("<td colspan=\"{span}\" align=\"left\">{}</td>", in_table(text, LINE_COLUMNS));
    let heading =
        |text: &String| format!("<td><font color=\"{FAINT_INK}\">{} </font></td>", in_table(text, NAME_COLUMNS));
    let mut lines = vec![across(title), format!("<td></td>{}", top.iter().map(heading).collect::<String>())];
    for (number, row) in rows.iter().enumerate() {
        let mut line = side.get(number).map_or_else(|| "<td></td>".to_owned(), heading);
        for cell in row {
            let (fill, text) = (cell.fill.unwrap_or(PAPER), in_table(&cell.text, NAME_COLUMNS));
            line += &format!("<td border=\"1\" width=\"26\" height=\"26\" bgcolor=\"{fill}\">{text}</td>");
        }
        lines.push(line);
    }
    lines.extend(cut.iter().map(across));
    table(&format!("f{figure}"), &lines) + &legend(keys, figure)
}
