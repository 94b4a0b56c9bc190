//! Collects the models of an answer in one picture, which can only be written once it is whole.

use soq::{Model, Picture, Problem};

use super::answers::OutputFormat;
use super::ending::{Ending, Summary};

const MOST_MODELS: usize = 20;

#[derive(Default)]
pub struct Album {
    /// Once it has been read.
    pub problem: Option<Problem>,
    picture: Picture,
    models: usize,
}

impl Album {
    pub fn add(&mut self, model: &Model, has_heading: bool) {
        self.models += 1;
        if self.models <= MOST_MODELS {
            if has_heading {
                self.picture.caption(format!("model {}", self.models));
            }
            self.picture.append(self.draw(model));
        }
    }

    fn draw(&self, model: &Model) -> Picture {
        self.problem.as_ref().expect("a model is of a problem").draw(model)
    }

    pub fn document(&self, format: OutputFormat, verdict: &str, ending: &Ending) -> String {
        let mut picture = Picture::default();
        picture.caption(verdict);
        picture.append(self.picture.clone());
        if self.models > MOST_MODELS {
            picture.caption(format!("Cut: the first {MOST_MODELS} of {} models are shown.", self.models));
        }
        match &ending.summary {
            Some(Summary::Count(count)) => picture.caption(format!("models: {count}")),
            Some(Summary::Consequences(values)) => {
                picture.caption("consequences");
                picture.append(self.draw(values));
            }
            None => {}
        }
        for line in ending.blame.iter().flat_map(|blame| blame.lines()) {
            picture.caption(line);
        }
        if let Some(counterexample) = &ending.counterexample {
            picture.caption("counterexample");
            picture.append(self.draw(counterexample));
        }
        if format == OutputFormat::Svg { picture.svg() } else { picture.dot() }
    }
}
