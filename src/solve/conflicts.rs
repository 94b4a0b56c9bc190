//! A subset-minimal conflict among assumptions, by Junker's QuickXplain.

use super::session::Session;
use crate::circuit::Lit;
use crate::source::Fallible;

/// The numbers of groups that are false together, and true with any one left out. All of them together must be
/// false, and leaving a literal out must never make the formula false.
pub fn minimal_conflict(session: &mut Session, groups: &[Vec<Lit>]) -> Fallible<Vec<usize>> {
    minimal_among(groups.len(), &mut |chosen| {
        let assumed: Vec<Lit> = chosen.iter().flat_map(|&group| &groups[group]).copied().collect();
        Ok(session.solve(&assumed)?.truth)
    })
}

/// Says whether the things with these numbers can hold together.
type Test<'t, E> = &'t mut dyn FnMut(&[usize]) -> Result<bool, E>;

/// The same for `count` things of any kind.
pub fn minimal_among<E>(count: usize, can_hold: Test<'_, E>) -> Result<Vec<usize>, E> {
    let mut conflict = narrow(can_hold, &mut Vec::new(), true, &(0..count).collect::<Vec<usize>>())?;
    conflict.sort_unstable();
    Ok(conflict)
}

fn narrow<E>(
    can_hold: Test<'_, E>,
    assumed: &mut Vec<usize>,
    has_grown: bool,
    candidates: &[usize],
) -> Result<Vec<usize>, E> {
    if has_grown && !can_hold(assumed)? {
        return Ok(Vec::new());
    }
    if candidates.len() <= 1 {
        return Ok(candidates.to_vec());
    }
    let (first, second) = candidates.split_at(candidates.len() / 2);
    let mut beside = |fixed: &[usize], candidates: &[usize]| {
        let length = assumed.len();
        assumed.extend(fixed);
        let needed = narrow(can_hold, assumed, !fixed.is_empty(), candidates);
        assumed.truncate(length);
        needed
    };
    let from_second = beside(first, second)?;
    Ok([beside(&from_second, first)?, from_second].concat())
}
