//! Writes a picture with the tables of its symbols, for a notebook.

use super::figure::Grid;
use super::markup::escaped;

/// The classes keep a notebook from reading a name with `$` in it as a formula.
pub fn fragment(svg: &str, tables: &[Grid]) -> String {
    let tables: String = tables.iter().map(table).collect();
    let svg = svg.replacen("<svg ", "<svg style=\"max-width: 100%; height: auto\" ", 1);
    format!(
        "<div class=\"tex2jax_ignore mathjax_ignore\">\n{svg}\
         <div style=\"display: flex; flex-wrap: wrap; gap: 2em; align-items: flex-start\">\n{tables}</div>\n</div>\n"
    )
}

fn table(Grid { title, top, rows, cut, .. }: &Grid) -> String {
    let mut out = format!("<table style=\"margin: 0\"><caption>{}</caption>\n<thead><tr>", escaped(title));
    out.extend(top.iter().map(|heading| format!("<th>{}</th>", escaped(heading))));
    out += "</tr></thead>\n<tbody>\n";
    for row in rows {
        out += "<tr>";
        out.extend(row.iter().map(|cell| format!("<td style=\"white-space: pre-wrap\">{}</td>", escaped(&cell.text))));
        out += "</tr>\n";
    }
    out.extend(cut.iter().map(|cut| format!("<tr><td colspan=\"{}\">{cut}</td></tr>\n", top.len())));
    out + "</tbody></table>\n"
}
