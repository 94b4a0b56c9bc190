//! Decides a formula a little at a time, on the caller's thread, beside some other way to the same answer.

use super::portfolio::Pace;
use super::race::Race;
use super::session::{Session, Use};
use super::{Answer, SolveOptions, Space};
use crate::source::Fallible;

pub enum Contender {
    OneBlock(Box<Race>),
    Blocks(Box<Session>),
}

impl Contender {
    /// It has no regard for costs.
    pub fn new(space: &Space) -> Fallible<Contender> {
        let space = Space { options: SolveOptions { threads: 1, ..space.options.clone() }, ..space.clone() };
        if space.prefix.iter().all(|block| block.quantifier.is_exists()) {
            let mut race = Race::new(&space)?;
            race.ask_for_model(&[], &[]);
            return Ok(Contender::OneBlock(Box::new(race)));
        }
        let mut session = Session::new(&space.qbf, &space.prefix, &space.options, Use::Once, &space.budget)?;
        session.ask(&[]);
        Ok(Contender::Blocks(Box::new(session)))
    }

    /// Goes on until it has the answer, or has done this much work in all.
    pub fn work_until(&mut self, work: u64) -> Fallible<Option<Answer>> {
        match self {
            Contender::OneBlock(race) => Ok(race.work_until(work)?),
            Contender::Blocks(session) => session.proceed(Pace::Until(work)),
        }
    }
}
