//! Which variable is decided next: the one that recent conflicts have met most (VSIDS), from a binary heap.
//!
//! Some variables may be put before all others. That is the sign bit of their activities, which are compared as bits.

use crate::circuit::Var;

const ABSENT: u32 = u32::MAX;

pub struct Order {
    activities: Vec<f64>,
    heap: Vec<Var>,
    /// By variable: its place in the heap.
    places: Vec<u32>,
    increment: f64,
}

impl Default for Order {
    fn default() -> Order {
        Order { activities: Vec::new(), heap: Vec::new(), places: Vec::new(), increment: 1.0 }
    }
}

impl Order {
    /// `activity` must be far below 1, so that it only breaks ties before the first conflicts.
    pub fn add_variable(&mut self, activity: f64) {
        self.activities.push(activity);
        self.places.push(ABSENT);
        self.restore(self.places.len() as Var - 1);
    }

    /// The variable is not offered again until a conflict has met it.
    pub fn withdraw(&mut self, var: Var) {
        self.activities[var as usize] = 0.0;
        if self.places[var as usize] != ABSENT {
            self.sink(self.places[var as usize] as usize);
        }
    }

    /// Does nothing for one that has been withdrawn.
    pub fn put_first(&mut self, var: Var, is_first: bool) {
        let activity = &mut self.activities[var as usize];
        if *activity != 0.0 && activity.is_sign_negative() != is_first {
            *activity = -*activity;
            match self.places[var as usize] {
                ABSENT => {}
                place if is_first => self.lift(place as usize),
                place => self.sink(place as usize),
            }
        }
    }

    #[inline]
    pub fn is_first(&self, var: Var) -> bool {
        self.activities[var as usize].is_sign_negative()
    }

    pub fn activity(&self, var: Var) -> f64 {
        self.activities[var as usize].abs()
    }

    /// For a variable that has become open.
    #[inline]
    pub fn restore(&mut self, var: Var) {
        if self.places[var as usize] == ABSENT && self.activities[var as usize] != 0.0 {
            self.heap.push(var);
            self.lift(self.heap.len() - 1);
        }
    }

    #[inline]
    pub fn bump(&mut self, var: Var) {
        const TOO_LARGE: f64 = 1e100;
        self.activities[var as usize] += self.increment.copysign(self.activities[var as usize]);
        if self.places[var as usize] != ABSENT {
            self.lift(self.places[var as usize] as usize);
        }
        if self.increment > TOO_LARGE {
            for activity in self.activities.iter_mut().filter(|activity| **activity != 0.0) {
                *activity = (activity.abs() / TOO_LARGE).max(f64::MIN_POSITIVE).copysign(*activity);
            }
            self.increment /= TOO_LARGE;
        }
    }

    pub fn decay(&mut self, factor: f64) {
        self.increment /= factor;
    }

    pub fn pop(&mut self) -> Option<Var> {
        let top = *self.heap.first().filter(|&&top| self.activities[top as usize] != 0.0)?;
        self.heap.swap_remove(0);
        self.places[top as usize] = ABSENT;
        if !self.heap.is_empty() {
            self.sink(0);
        }
        Some(top)
    }

    #[inline]
    fn activity_at(&self, place: usize) -> u64 {
        self.activities[self.heap[place] as usize].to_bits()
    }

    #[inline]
    fn put(&mut self, var: Var, place: usize) {
        self.heap[place] = var;
        self.places[var as usize] = place as u32;
    }

    fn lift(&mut self, mut place: usize) {
        let (var, activity) = (self.heap[place], self.activity_at(place));
        while place > 0 && self.activity_at((place - 1) / 2) < activity {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(var, place);
    }

    fn sink(&mut self, mut place: usize) {
        let (var, activity) = (self.heap[place], self.activity_at(place));
        while 2 * place + 1 < self.heap.len() {
            let mut child = 2 * place + 1;
            if child + 1 < self.heap.len() && self.activity_at(child + 1) > self.activity_at(child) {
                child += 1;
            }
            if self.activity_at(child) <= activity {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(var, place);
    }
}
