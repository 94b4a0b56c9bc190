//! All of an answer but its models.

use soq::{Count, Model};

/// The answer to a question about all models.
pub enum Summary {
    Count(Count),
    Consequences(Model),
}

/// What is known once the last model has been printed.
#[derive(Default)]
pub struct Ending {
    /// Whether there is no further model.
    pub is_complete: bool,
    pub counterexample: Option<Model>,
    pub summary: Option<Summary>,
    pub blame: Option<Blamed>,
}

/// Assumptions that have no model together.
pub struct Blamed {
    pub texts: Vec<String>,
    pub is_minimal: bool,
}

impl Blamed {
    pub fn lines(&self) -> Vec<String> {
        if self.texts.is_empty() {
            return vec!["no assumption is to blame".to_owned()];
        }
        let on_one_line =
            |text: &String| text.split(['\n', '\r', '\u{2028}', '\u{2029}']).collect::<Vec<&str>>().join(" ");
        let mut lines: Vec<String> = self.texts.iter().map(|text| format!("to blame: {}", on_one_line(text))).collect();
        lines.extend((!self.is_minimal).then(|| "fewer assumptions may be enough".to_owned()));
        lines
    }
}
