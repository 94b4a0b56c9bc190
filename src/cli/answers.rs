//! Prints an answer as text, as JSON, or as a QBF solver does, model by model.

use soq::{Decoded, Element, Interpretation, Model, Problem};

use super::ending::{Blamed, Ending, Summary};
use super::output::Column;
use super::pictures::Album;
use super::supervision::LastWord;
use super::{Outcome, UNKNOWN, output, supervision};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputFormat {
    Text,
    Json,
    Qdimacs,
    Svg,
    Dot,
}

pub struct Printer {
    pub format: OutputFormat,
    /// The formula's number of variables and of clauses.
    pub counts: (u64, u64),
    /// Whether models get a heading each.
    pub lists_many: bool,
    /// Whether worse models may follow the first.
    pub is_ranked: bool,
    /// Present if the format is a picture. It then takes the place of all text.
    album: Option<Album>,
    part: Option<Part>,
    text: String,
    models: usize,
    witnesses: Column,
    objectives: Column,
    /// That of the first model.
    objective: Option<Objective>,
}

/// A problem that `split` wrote. Its answer says so, for `join`.
struct Part {
    problem: Problem,
    fingerprint: String,
    first_model: Option<Model>,
}

struct Objective {
    values: Vec<Option<Element>>,
    bound: Vec<Option<Element>>,
    is_optimal: bool,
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

fn spell_numbers(numbers: &[Option<Element>], undefined: &str, separator: &str) -> String {
    let spell = |number: &Option<Element>| number.as_ref().map_or(undefined.to_owned(), Element::to_string);
    numbers.iter().map(spell).collect::<Vec<String>>().join(separator)
}

pub fn spell_objective(objective: &[Option<Element>]) -> String {
    spell_numbers(objective, "undefined", " ")
}

fn json_objective(objective: &[Option<Element>]) -> String {
    format!("[{}]", spell_numbers(objective, "null", ","))
}

impl Printer {
    pub fn new(format: OutputFormat) -> Printer {
        Printer {
            format,
            counts: (0, 0),
            lists_many: false,
            is_ranked: false,
            album: matches!(format, OutputFormat::Svg | OutputFormat::Dot).then(Album::default),
            part: None,
            text: String::new(),
            models: 0,
            witnesses: Column::new("witnesses"),
            objectives: Column::new("objectives"),
            objective: None,
        }
    }

    pub fn note_for_pictures(&mut self, problem: &Problem) {
        if let Some(album) = &mut self.album {
            album.problem = Some(problem.clone());
        }
    }

    /// The whole answer, if it is a picture.
    fn picture(&self, ending: &Ending) -> Option<String> {
        Some(self.album.as_ref()?.document(self.format, self.verdict(self.truth(ending)).trim_end(), ending))
    }

    pub fn note_if_part(&mut self, problem: &Problem) {
        let part = |fingerprint: String| Part { problem: problem.clone(), fingerprint, first_model: None };
        self.part = problem.part_fingerprint().map(part);
    }

    /// The last line of the text for a part of a specification.
    fn record(&mut self, truth: Option<bool>, ending: &Ending) -> Option<String> {
        let (part, mut answer) = (self.part.take().filter(|_| self.format == OutputFormat::Text)?, Decoded::default());
        (answer.truth, answer.model) = (truth, part.first_model);
        match &ending.summary {
            Some(Summary::Consequences(_)) => return None,
            Some(Summary::Count(count)) => answer.count = Some(count.clone()),
            None => {}
        }
        part.problem.part_record(&answer)
    }

    fn verdict(&self, truth: Option<bool>) -> String {
        let at = truth.map_or(2, usize::from);
        match self.format {
            OutputFormat::Text | OutputFormat::Svg | OutputFormat::Dot => {
                format!("{}\n", ["UNSATISFIABLE", "SATISFIABLE", "UNKNOWN"][at])
            }
            OutputFormat::Json => format!("{{\"result\": \"{}\", \"models\": [", ["unsat", "sat", "unknown"][at]),
            OutputFormat::Qdimacs => {
                let mark = self.part.as_ref().map_or(String::new(), |part| format!("c part {}\n", part.fingerprint));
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
        let nothing = Ending::default();
        let text = self.picture(&nothing);
        let text = text.unwrap_or_else(|| self.verdict(None) + &self.after_models(&nothing) + &self.closing(&nothing));
        LastWord { text, exit_code: self.exit_code(None) }
    }

    fn print(&mut self) -> std::io::Result<()> {
        output::write(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }

    pub fn model(&mut self, model: &Model) -> std::io::Result<()> {
        self.models += 1;
        if self.models == 1 {
            supervision::set_last_word(None);
        }
        if let Some(album) = &mut self.album {
            album.add(model, self.lists_many);
            return Ok(());
        }
        if self.models == 1 {
            if let Some(part) = &mut self.part {
                part.first_model = Some(model.clone());
            }
            self.text += &self.verdict(Some(true));
            let (values, bound) = (model.objective_values(), model.bound_values());
            self.objective = (!values.is_empty()).then(|| Objective { values, bound, is_optimal: model.is_optimal() });
        }
        if self.format == OutputFormat::Json {
            self.add_json(model)?
        } else {
            self.add_lines(model)
        }
        self.print()
    }

    fn add_json(&mut self, model: &Model) -> std::io::Result<()> {
        self.text += if self.models == 1 { "" } else { ", " };
        self.text += &model.to_json();
        if let Some(witnesses) = model.witnesses() {
            self.witnesses.push(&witnesses.to_json())?;
        }
        if self.is_ranked && self.objective.is_some() {
            self.objectives.push(&json_objective(&model.objective_values()))?;
        }
        Ok(())
    }

    fn add_lines(&mut self, model: &Model) {
        let marker = self.comment_marker();
        if self.lists_many {
            self.text += &format!("{marker} model {}\n", self.models);
        }
        if self.objective.is_some() {
            self.text += &format!("{marker} objective: {} ", spell_objective(&model.objective_values()));
            self.text += &match (model.is_optimal(), self.models) {
                (true, _) => "(optimal)\n".to_owned(),
                (false, 1) => {
                    format!("(not proved optimal)\n{marker} bound: {}\n", spell_objective(&model.bound_values()))
                }
                (false, _) => "(not optimal)\n".to_owned(),
            };
        }
        self.add_values(model);
    }

    fn add_values(&mut self, model: &Model) {
        if self.format == OutputFormat::Qdimacs {
            return self.text += &value_lines(model);
        }
        self.text += &model.to_string();
        if let Some(witnesses) = model.witnesses() {
            self.text += &commented("witness", witnesses);
        }
    }

    /// What comes between the models and the columns.
    fn after_models(&self, ending: &Ending) -> String {
        let is_complete = ending.is_complete;
        match (self.format, &self.objective) {
            (OutputFormat::Text, _) if self.lists_many && self.models > 0 => {
                format!("# {} in all{}\n", self.models, if is_complete { "" } else { ", and there may be more" })
            }
            (OutputFormat::Json, None) => format!("], \"complete\": {is_complete}"),
            (OutputFormat::Json, Some(Objective { values, bound, is_optimal })) => {
                let [values, bound] = [values, bound].map(|list| json_objective(list));
                format!(
                    "], \"complete\": {is_complete}, \"objective\": {values}, \"optimal\": {is_optimal}, \"bound\": {bound}"
                )
            }
            _ => String::new(),
        }
    }

    fn blame(&self, blame: &Blamed) -> String {
        if self.format == OutputFormat::Json {
            let texts = serde_json::Value::from(blame.texts.as_slice());
            return format!(", \"blame\": {texts}, \"blame_minimal\": {}", blame.is_minimal);
        }
        blame.lines().iter().map(|line| format!("{} {line}\n", self.comment_marker())).collect()
    }

    fn comment_marker(&self) -> char {
        if self.format == OutputFormat::Text { '#' } else { 'c' }
    }

    fn closing(&self, ending: &Ending) -> String {
        let counterexample = ending.counterexample.as_ref();
        match self.format {
            OutputFormat::Svg | OutputFormat::Dot => unreachable!("a picture is written at once"),
            OutputFormat::Text => counterexample.map(|values| commented("counterexample", values)).unwrap_or_default(),
            OutputFormat::Qdimacs => {
                counterexample.map(value_lines).unwrap_or_default() + if self.part.is_some() { "c end\n" } else { "" }
            }
            OutputFormat::Json => match (counterexample, &ending.summary) {
                (Some(values), _) => format!(", \"counterexample\": {}}}\n", values.to_json()),
                (_, Some(Summary::Count(count))) => format!(", \"count\": \"{count}\"}}\n"),
                (_, Some(Summary::Consequences(values))) => format!(", \"consequences\": {}}}\n", values.to_json()),
                (None, None) => "}\n".to_owned(),
            },
        }
    }

    /// With no model, the answer is false if the list is complete and unknown otherwise.
    pub fn truth(&self, ending: &Ending) -> Option<bool> {
        let has_model = match &ending.summary {
            Some(Summary::Count(count)) => count.to_u128() != Some(0),
            Some(Summary::Consequences(_)) => true,
            None => self.models > 0,
        };
        (has_model || ending.is_complete).then_some(has_model)
    }

    pub fn finish(mut self, ending: &Ending) -> Outcome {
        supervision::set_last_word(None);
        let truth = self.truth(ending);
        match self.picture(ending) {
            Some(picture) => output::write(picture.as_bytes())?,
            None => self.print_ending(truth, ending)?,
        }
        output::flush()?;
        Ok(self.exit_code(truth))
    }

    fn print_ending(&mut self, truth: Option<bool>, ending: &Ending) -> std::io::Result<()> {
        match (&ending.summary, self.format == OutputFormat::Json) {
            (Some(Summary::Count(count)), false) => self.text += &format!("{count}\n"),
            (Some(Summary::Consequences(values)), false) => {
                self.text += &self.verdict(truth);
                self.add_values(values);
            }
            _ if self.models == 0 => self.text += &self.verdict(truth),
            _ => {}
        }
        self.text += &self.after_models(ending);
        if let Some(blame) = &ending.blame {
            self.text += &self.blame(blame);
        }
        self.print()?;
        self.objectives.print()?;
        self.witnesses.print()?;
        output::write(self.closing(ending).as_bytes())?;
        output::write(self.record(truth, ending).unwrap_or_default().as_bytes())
    }

    pub fn decoded(mut self, answer: Decoded) -> Outcome {
        self.counts = answer.counts;
        answer.gaps.iter().for_each(super::note);
        if let Some(model) = &answer.model {
            self.model(model)?;
        }
        let is_complete = answer.truth == Some(false) || answer.count.is_some();
        self.finish(&Ending {
            is_complete,
            counterexample: answer.counterexample,
            summary: answer.count.map(Summary::Count),
            blame: None,
        })
    }
}
