//! Tells what kind of input a file is, and holds the built-in libraries.

use crate::data::readers::Dialect;
use crate::source::uncompressed_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Specification,
    Bule,
    Qdimacs,
    Qcir,
    Facts(Dialect),
    Col,
    Af,
    Tgf,
    Table,
    Json,
}

#[derive(Clone, Copy)]
pub struct Library {
    pub name: &'static str,
    pub kind: Kind,
    pub text: &'static str,
}

macro_rules! library {
    ($name:literal, $ending:literal, $kind:expr) => {
        Library { name: $name, kind: $kind, text: include_str!(concat!("../../", $name, $ending)) }
    };
}

pub const LIBRARIES: [Library; 6] = [
    library!("std/argumentation", ".soq", Kind::Specification),
    library!("std/graphs", ".soq", Kind::Specification),
    library!("std/bule/index", ".bul", Kind::Bule),
    library!("std/bule/log", ".bul", Kind::Bule),
    library!("std/bule/cardinality", ".bul", Kind::Bule),
    library!("std/bule/reachability", ".bul", Kind::Bule),
];

impl Kind {
    pub fn by_ending(name: &str) -> Option<Kind> {
        Some(match uncompressed_name(name).rsplit_once('.')?.1 {
            _ if Kind::is_binary_graph(name) => Kind::Col,
            "soq" => Kind::Specification,
            "bul" => Kind::Bule,
            "qdimacs" | "dqdimacs" | "cnf" | "dimacs" => Kind::Qdimacs,
            "qcir" => Kind::Qcir,
            "lp" | "asp" => Kind::Facts(Dialect::Asp),
            "apx" | "facts" => Kind::Facts(Dialect::FreeNames),
            "col" | "clq" => Kind::Col,
            "af" | "i23" => Kind::Af,
            "tgf" => Kind::Tgf,
            "csv" | "tsv" => Kind::Table,
            "json" => Kind::Json,
            _ => return None,
        })
    }

    pub fn is_binary_graph(name: &str) -> bool {
        [".col.b", ".clq.b"].iter().any(|ending| uncompressed_name(name).ends_with(ending))
    }

    /// The ending `.dimacs` is that of formulas and of graphs, which their `p` lines tell apart.
    pub fn of_file(name: &str, text: &str) -> Option<Kind> {
        Kind::by_ending(name).map(|kind| if kind == Kind::Qdimacs && is_graph(text) { Kind::Col } else { kind })
    }

    /// Lines such as `att(a,b).` are sentences where they stand alone, and data beside other files.
    pub fn by_content(text: &str, files: usize) -> Kind {
        let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
        let opens =
            |line: &str, word: &str| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        let is_output =
            |line: &str| opens(line, "output") && line[6..].trim_start().starts_with('(') && line.ends_with(')');
        let has_directive = |line: &str| {
            ["#ground", "#exists", "#forall"]
                .iter()
                .any(|word| line.starts_with(word) || line.contains(&format!(":: {word}")))
        };
        let is_fact = |line: &str| {
            line.ends_with(").")
                && line.split('(').next().is_some_and(|name| name.chars().all(|c| c.is_alphanumeric() || c == '_'))
        };
        match first_words(text)[..] {
            _ if Kind::is_json(text) => Kind::Json,
            ["p", "cnf", ..] => Kind::Qdimacs,
            _ if is_graph(text) => Kind::Col,
            ["p", "af", ..] => Kind::Af,
            _ if lines().any(|line| opens(line, "#qcir") || is_output(line)) => Kind::Qcir,
            _ if lines().any(has_directive) => Kind::Bule,
            [_, ..]
                if files > 1
                    && lines()
                        .filter(|line| !is_comment(line))
                        .all(|line| is_fact(line) && !line.contains(['&', '|', '=', '~'])) =>
            {
                Kind::Facts(Dialect::FreeNames)
            }
            _ => Kind::Specification,
        }
    }

    /// No specification begins as a JSON object does.
    pub fn is_json(text: &str) -> bool {
        let after_key = |rest: &str| {
            crate::data::unquote(rest).is_some_and(|(_, length)| rest[length..].trim_start().starts_with(':'))
        };
        text.trim_start().strip_prefix('{').is_some_and(|rest| after_key(rest.trim_start()) || rest.trim() == "}")
    }

    pub fn is_data(self) -> bool {
        !matches!(self, Kind::Specification | Kind::Bule | Kind::Qdimacs | Kind::Qcir)
    }
}

fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%']) || line.split_whitespace().next() == Some("c")
}

/// As many as a header has, of the first line that is no comment.
fn first_words(text: &str) -> Vec<&str> {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !is_comment(line));
    first.unwrap_or_default().split_whitespace().take(4).collect()
}

fn is_graph(text: &str) -> bool {
    matches!(first_words(text)[..], ["p", "edge" | "edges" | "col" | "clq" | "sp" | "max" | "min" | "asn", ..])
}
