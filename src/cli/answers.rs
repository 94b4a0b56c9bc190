//! Prints an answer as text, as JSON, or as a QBF solver does, model by model.

use std::io::Write;

use soq::{Decoded, Interpretation, Model};

use super::supervision::LastWord;
use super::{Outcome, UNKNOWN, supervision};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum OutputFormat {
    Text,
    Json,
    Qdimacs,
}

pub struct Printer {
    pub format: OutputFormat,
    /// The formula's number of variables and of clauses.
    pub counts: (u64, u64),
    /// Whether models get a heading each.
    pub lists_many: bool,
    /// The fingerprint of the formula, if it is a part that `split` wrote.
    pub part: Option<String>,
    text: String,
    models: usize,
    witnesses: Vec<String>,
    objective: Option<Objective>,
}

struct Objective {
    values: Vec<Option<i64>>,
    is_optimal: bool,
}

/// What is known once the last model has been printed.
#[derive(Default)]
pub struct Ending {
    /// Whether there is no further model.
    pub is_complete: bool,
    pub counterexample: Option<Model>,
}

impl OutputFormat {
    pub fn default_for(is_formula_file: bool) -> OutputFormat {
        if is_formula_file { OutputFormat::Qdimacs } else { OutputFormat::Text }
    }
}

fn commented(label: &str, values: &Model) -> String {
    values.to_string().lines().map(|line| format!("# {label}: {line}\n")).collect()
}

/// `V` lines where the variables are plain, and comments for the symbols of a specification.
fn value_lines(model: &Model) -> String {
    let is_plain = model.to_json().starts_with('[');
    let line = |(name, value): (&str, &Interpretation)| match value {
        Interpretation::Truth(truth) if is_plain => format!("V {}{name} 0\n", if *truth { "" } else { "-" }),
        _ => format!("c {name} = {value}\n"),
    };
    model.values().map(line).collect()
}

pub fn spell_objective(objective: &[Option<i64>]) -> String {
    objective
        .iter()
        .map(|value| value.map_or("undefined".to_owned(), |value| value.to_string()))
        .collect::<Vec<String>>()
        .join(" ")
}

impl Printer {
    pub fn new(format: OutputFormat) -> Printer {
        Printer {
            format,
            counts: (0, 0),
            lists_many: false,
            part: None,
            text: String::new(),
            models: 0,
            witnesses: Vec::new(),
            objective: None,
        }
    }

    fn verdict(&self, truth: Option<bool>) -> String {
        let at = truth.map_or(2, usize::from);
        match self.format {
            OutputFormat::Text => format!("{}\n", ["UNSATISFIABLE", "SATISFIABLE", "UNKNOWN"][at]),
            OutputFormat::Json => format!("{{\"result\": \"{}\", \"models\": [", ["unsat", "sat", "unknown"][at]),
            OutputFormat::Qdimacs => {
                let mark = self.part.as_ref().map_or(String::new(), |part| format!("c part {part}\n"));
                let (variables, clauses) = self.counts;
                format!("{mark}s cnf {} {variables} {clauses}\n", [0, 1, -1][at])
            }
        }
    }

    fn exit_code(&self, truth: Option<bool>) -> u8 {
        if self.format == OutputFormat::Qdimacs {
            truth.map_or(0, |truth| if truth { 10 } else { 20 })
        } else {
            truth.map_or(UNKNOWN, |_| 0)
        }
    }

    /// All that an unknown answer prints, and its exit code.
    pub fn unknown(&self) -> LastWord {
        LastWord { text: self.verdict(None) + &self.ending(&Ending::default()), exit_code: self.exit_code(None) }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        supervision::set_last_word(None);
        supervision::without_progress(|| {
            let mut out = std::io::stdout().lock();
            out.write_all(std::mem::take(&mut self.text).as_bytes()).and_then(|()| out.flush())
        })
    }

    pub fn model(&mut self, model: &Model) -> std::io::Result<()> {
        self.models += 1;
        if self.models == 1 {
            self.text += &self.verdict(Some(true));
        }
        self.objective = (!model.objective().is_empty())
            .then(|| Objective { values: model.objective().to_vec(), is_optimal: model.is_optimal() });
        let marker = if self.format == OutputFormat::Text { '#' } else { 'c' };
        if self.format == OutputFormat::Json {
            self.text += &format!("{}{}", if self.models == 1 { "" } else { ", " }, model.to_json());
            self.witnesses.extend(model.witnesses().map(Model::to_json));
            return self.flush();
        }
        if self.lists_many {
            self.text += &format!("{marker} model {}\n", self.models);
        }
        if let Some(Objective { values: objective, is_optimal }) = &self.objective {
            self.text += &format!(
                "{marker} objective: {} ({})\n",
                spell_objective(objective),
                if *is_optimal { "optimal" } else { "not proved optimal" }
            );
        }
        self.text += &match self.format {
            OutputFormat::Text => {
                model.to_string()
                    + &model.witnesses().map_or(String::new(), |witnesses| commented("witness", witnesses))
            }
            _ => value_lines(model),
        };
        self.flush()
    }

    fn ending(&self, ending: &Ending) -> String {
        let (is_complete, counterexample) = (ending.is_complete, ending.counterexample.as_ref());
        match self.format {
            OutputFormat::Text => {
                let total = if self.lists_many && self.models > 0 {
                    format!("# {} in all{}\n", self.models, if is_complete { "" } else { ", and there may be more" })
                } else {
                    String::new()
                };
                counterexample.map_or(total, |values| commented("counterexample", values))
            }
            OutputFormat::Qdimacs => {
                counterexample.map(value_lines).unwrap_or_default() + if self.part.is_some() { "c end\n" } else { "" }
            }
            OutputFormat::Json => {
                let mut text = format!("], \"complete\": {is_complete}");
                if let Some(Objective { values, is_optimal }) = &self.objective {
                    text += &format!(", \"objective\": {}, \"optimal\": {is_optimal}", serde_json::json!(values));
                }
                if !self.witnesses.is_empty() {
                    text += &format!(", \"witnesses\": [{}]", self.witnesses.join(", "));
                }
                if let Some(values) = counterexample {
                    text += &format!(", \"counterexample\": {}", values.to_json());
                }
                text + "}\n"
            }
        }
    }

    /// With no model, the answer is false if the list is complete and unknown otherwise.
    pub fn finish(mut self, ending: &Ending) -> Outcome {
        let truth = (self.models > 0 || ending.is_complete).then_some(self.models > 0);
        if self.models == 0 {
            self.text += &self.verdict(truth);
        }
        self.text += &self.ending(ending);
        self.flush()?;
        Ok(self.exit_code(truth))
    }

    pub fn decoded(mut self, answer: Decoded) -> Outcome {
        self.counts = answer.counts;
        answer.gaps.iter().for_each(super::note);
        if let Some(model) = &answer.model {
            self.model(model)?;
        }
        self.finish(&Ending { is_complete: answer.truth == Some(false), counterexample: answer.counterexample })
    }
}
