//! Tells what kind of input a file is, and holds the built-in libraries.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Specification,
    Bule,
    Qdimacs,
    Qcir,
    /// ASP facts. With the flag, any word is a name.
    Facts(bool),
    Col,
    Af,
    Tgf,
    Table,
}

pub const LIBRARIES: [(&str, Kind, &str); 6] = [
    ("std/argumentation", Kind::Specification, include_str!("../../std/argumentation.soq")),
    ("std/graphs", Kind::Specification, include_str!("../../std/graphs.soq")),
    ("std/bule/index", Kind::Bule, include_str!("../../std/bule/index.bul")),
    ("std/bule/log", Kind::Bule, include_str!("../../std/bule/log.bul")),
    ("std/bule/cardinality", Kind::Bule, include_str!("../../std/bule/cardinality.bul")),
    ("std/bule/reachability", Kind::Bule, include_str!("../../std/bule/reachability.bul")),
];

impl Kind {
    pub fn by_ending(name: &str) -> Option<Kind> {
        let name = name.to_lowercase();
        Some(match name.trim_end_matches(".gz").rsplit_once('.')?.1 {
            "soq" => Kind::Specification,
            "bul" => Kind::Bule,
            "qdimacs" | "cnf" | "dimacs" => Kind::Qdimacs,
            "qcir" => Kind::Qcir,
            "lp" => Kind::Facts(false),
            "apx" | "facts" => Kind::Facts(true),
            "col" => Kind::Col,
            "af" | "i23" => Kind::Af,
            "tgf" => Kind::Tgf,
            "csv" | "tsv" => Kind::Table,
            _ => return None,
        })
    }

    /// Lines such as `att(a,b).` are sentences where they stand alone, and data beside other files.
    pub fn by_content(text: &str, is_alone: bool) -> Kind {
        let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
        let is_comment = |line: &&str| line.starts_with(['#', '%']) || line.split_whitespace().next() == Some("c");
        let first: Vec<&str> = lines().find(|line| !is_comment(line)).unwrap_or_default().split_whitespace().collect();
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
        match first[..] {
            ["p", "cnf", ..] => Kind::Qdimacs,
            ["p", "edge" | "col", ..] => Kind::Col,
            ["p", "af", ..] => Kind::Af,
            _ if lines().any(|line| opens(line, "#qcir") || is_output(line)) => Kind::Qcir,
            _ if lines().any(has_directive) => Kind::Bule,
            [_, ..]
                if !is_alone
                    && lines()
                        .filter(|line| !is_comment(line))
                        .all(|line| is_fact(line) && !line.contains(['&', '|', '=', '~'])) =>
            {
                Kind::Facts(true)
            }
            _ => Kind::Specification,
        }
    }

    pub fn is_data(self) -> bool {
        !matches!(self, Kind::Specification | Kind::Bule | Kind::Qdimacs | Kind::Qcir)
    }
}
