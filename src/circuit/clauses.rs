//! A list of clauses in one flat arena.

use super::Lit;

#[derive(Clone, Debug, Default)]
pub struct Clauses {
    lits: Vec<Lit>,
    ends: Vec<u32>,
}

impl Clauses {
    /// None yet, but room for as many as `other` has.
    pub fn with_room_for(other: &Clauses) -> Clauses {
        Clauses { lits: Vec::with_capacity(other.lits.len()), ends: Vec::with_capacity(other.ends.len()) }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The literals of all clauses, one after the other.
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// Where each clause ends among [`Self::lits`].
    pub fn ends(&self) -> impl Iterator<Item = usize> {
        self.ends.iter().map(|&end| end as usize)
    }

    pub fn lits_mut(&mut self) -> &mut [Lit] {
        &mut self.lits
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[Lit] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.lits[start as usize..self.ends[index] as usize]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[Lit]> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Appends a clause as it is.
    #[inline]
    pub fn push(&mut self, clause: &[Lit]) {
        // Clauses are short, and a loop beats a call to `memcpy` on them.
        self.lits.reserve(clause.len());
        for &lit in clause {
            self.lits.push(lit);
        }
        self.ends.push(self.lits.len() as u32);
    }

    pub fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.lits.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }
}

impl<C: AsRef<[Lit]>> FromIterator<C> for Clauses {
    fn from_iter<I: IntoIterator<Item = C>>(clauses: I) -> Self {
        let mut all = Clauses::default();
        for clause in clauses {
            all.push(clause.as_ref());
        }
        all
    }
}

/// Sorts a clause and drops false and repeated literals. Returns false if the clause always holds.
#[inline]
pub fn normalise(clause: &mut Vec<Lit>) -> bool {
    // Most clauses are short and need nothing but their order.
    if let [a, b] = clause.as_mut_slice()
        && a.var() != b.var()
        && !a.is_constant()
        && !b.is_constant()
    {
        (*a, *b) = ((*a).min(*b), (*a).max(*b));
        return true;
    }
    clause.sort_unstable();
    clause.dedup();
    if clause.first() == Some(&Lit::FALSE) {
        clause.remove(0);
    }
    clause.first() != Some(&Lit::TRUE) && clause.windows(2).all(|pair| pair[0] != !pair[1])
}
