//! A subset-minimal conflict among assumptions, by Junker's QuickXplain.

use super::session::Session;
use crate::circuit::Lit;
use crate::source::Fallible;

/// The numbers of groups that are false together, and true with any one left out. All of them together must be
/// false, and leaving a literal out must never make the formula false.
pub fn minimal_conflict(session: &mut Session, groups: &[Vec<Lit>]) -> Fallible<Vec<usize>> {
    let mut conflict = narrow(session, groups, &mut Vec::new(), true, &(0..groups.len()).collect::<Vec<usize>>())?;
    conflict.sort_unstable();
    Ok(conflict)
}

fn narrow(
    session: &mut Session,
    groups: &[Vec<Lit>],
    assumed: &mut Vec<Lit>,
    has_grown: bool,
    candidates: &[usize],
) -> Fallible<Vec<usize>> {
    if has_grown && !session.solve(assumed)?.truth {
        return Ok(Vec::new());
    }
    if candidates.len() <= 1 {
        return Ok(candidates.to_vec());
    }
    let (first, second) = candidates.split_at(candidates.len() / 2);
    let mut beside = |fixed: &[usize], candidates: &[usize]| {
        let length = assumed.len();
        assumed.extend(fixed.iter().flat_map(|&group| &groups[group]));
        let needed = narrow(session, groups, assumed, !fixed.is_empty(), candidates);
        assumed.truncate(length);
        needed
    };
    let from_second = beside(first, second)?;
    Ok([beside(&from_second, first)?, from_second].concat())
}
