//! What the findings of its parts say of a specification. Each model is in exactly one part.

use std::cmp::Ordering;

use num_bigint::BigUint;

use super::manifest::Question;
use super::records::Finding;
use crate::logic::Direction;
use crate::model::Model;

/// What a part's finding is worth to the whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// No other part is needed.
    Decisive,
    Answered,
    /// With the reason.
    Open(&'static str),
}

/// A finding, or why a part has none.
pub type Report = Result<Finding, &'static str>;

impl Question {
    /// `Less` if the first is the better. An undefined value is the worst.
    pub fn compare(&self, one: &[Option<i64>], other: &[Option<i64>]) -> Ordering {
        let costs = |values: &[Option<i64>]| -> Vec<i128> {
            let cost = |(value, direction): (&Option<i64>, Direction)| match (*value, direction) {
                (None, _) => i128::MAX,
                (Some(value), Direction::Minimize) => value.into(),
                (Some(value), Direction::Maximize) => -i128::from(value),
            };
            values.iter().zip(self.goals.iter().map(|goal| goal.direction)).map(cost).collect()
        };
        costs(one).cmp(&costs(other))
    }

    /// `is_count` may be so though `split` was not asked for a count, since any part can be counted.
    pub fn standing(&self, report: &Report, is_count: bool) -> Standing {
        match report {
            Err(why) => Standing::Open(why),
            Ok(Finding::Unknown) => Standing::Open("was not decided"),
            Ok(Finding::NoModel | Finding::Count { .. }) => Standing::Answered,
            Ok(Finding::Model(_)) if is_count => Standing::Open("has a model, but no count"),
            Ok(Finding::Model(_)) if self.goals.is_empty() => Standing::Decisive,
            Ok(Finding::Model(model)) if model.is_optimal() => Standing::Answered,
            Ok(Finding::Model(_)) => Standing::Open("has a model that is not proved optimal"),
        }
    }

    /// The sum over the parts that reach the best objective. Every part must be answered.
    pub fn total(&self, reports: &[Report]) -> Finding {
        let counts = reports.iter().filter_map(|report| match report {
            Ok(Finding::Count { number, objective }) if *number != BigUint::ZERO => Some((number, objective)),
            _ => None,
        });
        let best = counts.clone().map(|(_, objective)| objective).min_by(|one, other| self.compare(one, other));
        let number = counts.filter(|&(_, objective)| Some(objective) == best).map(|(number, _)| number).sum();
        Finding::Count { number, objective: best.cloned().unwrap_or_default() }
    }

    /// The best model of any part. It is optimal only if all parts are answered.
    pub fn best_model(&self, reports: &[Report]) -> Option<Model> {
        let models =
            reports.iter().filter_map(|report| if let Ok(Finding::Model(model)) = report { Some(model) } else { None });
        let best = models.min_by(|one, other| self.compare(&one.objective, &other.objective))?;
        let without_search: Vec<Option<i64>> = self.goals.iter().map(|goal| goal.bound).collect();
        let bounds = reports.iter().filter_map(|report| match report {
            Ok(Finding::NoModel) => None,
            Ok(Finding::Model(model)) => Some(&model.bound),
            _ => Some(&without_search),
        });
        let is_open = |report: &Report| matches!(self.standing(report, false), Standing::Open(_));
        Some(Model {
            bound: bounds.min_by(|one, other| self.compare(one, other))?.clone(),
            is_unproved: !self.goals.is_empty() && reports.iter().any(is_open),
            places: self.goals.iter().map(|goal| goal.places).collect(),
            ..best.clone()
        })
    }
}
