//! The elements of a type, in the order of their declaration.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use hashbrown::HashMap;

use super::{Decimal, Tuple, Universe, Value};

#[derive(Clone, Debug)]
pub struct Domain {
    pub name: String,
    len: u64,
    /// The least and greatest element, if all are integers.
    integers: Option<(i64, i64)>,
    /// Absent for consecutive ascending integers, which are never listed.
    listed: Option<Listing>,
    /// The codes of the elements of a range of small integers, which are consecutive too. Empty for any other type.
    codes: Range<u32>,
    /// For a type of decimals: each element is held as its digits when written with this many places.
    pub places: Option<u32>,
    /// For the results of a partial function: the type that it is declared with.
    pub proper: Option<Arc<Domain>>,
}

#[derive(Clone, Debug)]
struct Listing {
    values: Vec<Value>,
    positions: HashMap<Value, u32>,
}

/// The types of the columns of a relation.
pub type Sort = Vec<Arc<Domain>>;

impl Domain {
    pub fn range(name: &str, low: i64, high: i64) -> Domain {
        let len = u64::try_from((i128::from(high) - i128::from(low) + 1).max(0)).unwrap_or(u64::MAX);
        let integers = Some(if len == 0 { (0, 0) } else { (low, high) });
        let codes = Value::small(low).zip(Value::small(high)).map_or(0..0, |(first, last)| first.0..last.0 + 1);
        Domain { name: name.to_owned(), len, integers, listed: None, codes, places: None, proper: None }
    }

    /// Repeated values count once.
    pub fn list(name: &str, values: impl IntoIterator<Item = Value>, universe: &Universe) -> Domain {
        let (mut list, mut positions) = (Vec::new(), HashMap::new());
        for value in values {
            positions.entry(value).or_insert_with(|| {
                list.push(value);
                list.len() as u32 - 1
            });
        }
        let integers: Option<Vec<i64>> = list.iter().map(|&value| universe.as_integer(value)).collect();
        let bounds = match integers.as_deref() {
            Some([]) => return Domain::range(name, 1, 0),
            Some(all) if all.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1])) => {
                return Domain::range(name, all[0], all[all.len() - 1]);
            }
            Some(all) => all.iter().copied().min().zip(all.iter().copied().max()),
            None => None,
        };
        Domain {
            name: name.to_owned(),
            len: list.len() as u64,
            integers: bounds,
            listed: Some(Listing { values: list, positions }),
            codes: 0..0,
            places: None,
            proper: None,
        }
    }

    pub fn with_places(self, places: Option<u32>) -> Domain {
        Domain { places, ..self }
    }

    /// The results of a partial function into `proper`: first a value that stands for none, and then those. Beside
    /// integers it is one too, so that a range stays a range. There is none if `proper` has the least integer.
    pub fn or_absent(proper: &Arc<Domain>, universe: &Universe) -> Option<Domain> {
        let name = format!("{}?", proper.name);
        let absent = match proper.integers() {
            Some((least, _)) => universe.integer(least.checked_sub(1)?),
            None => Value::NOTHING,
        };
        let domain = match proper.as_range() {
            Some((low, high)) => Domain::range(&name, low - 1, high),
            None => Domain::list(&name, [absent].into_iter().chain(proper.values(universe)), universe),
        };
        Some(Domain { places: proper.places, proper: Some(proper.clone()), ..domain })
    }

    /// The value that stands for none, if these are the results of a partial function.
    pub fn absent(&self, universe: &Universe) -> Option<Value> {
        self.proper.as_ref().map(|_| self.value(0, universe))
    }

    /// The number that a value stands for, if this is a type of decimals.
    pub fn decimal(&self, value: Value, universe: &Universe) -> Option<Decimal> {
        self.places.zip(universe.as_integer(value)).map(|(places, units)| Decimal::new(units, places))
    }

    /// A value of this type as a specification would spell it.
    pub fn spell(&self, value: Value, universe: &Universe) -> String {
        if self.absent(universe) == Some(value) {
            return "undefined".to_owned();
        }
        self.decimal(value, universe).map_or_else(|| universe.literal(value), |decimal| decimal.to_string())
    }

    /// Whether it has every integer that a term can be, so that it can never be walked.
    pub fn is_all_integers(&self) -> bool {
        self.as_range() == Some((i64::MIN, i64::MAX))
    }

    /// One too few for the range of all 64-bit integers, so it is for sizes and never for positions.
    #[inline]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// The exact number of its elements.
    pub fn count(&self) -> u128 {
        self.as_range().map_or(self.len.into(), |(low, high)| u128::from(high.abs_diff(low)) + 1)
    }

    /// Whether it stops short of the least and the greatest integer, as any type does that someone would declare.
    pub fn is_bounded(&self) -> bool {
        self.integers().is_none_or(|(low, high)| low > i64::MIN && high < i64::MAX)
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn integers(&self) -> Option<(i64, i64)> {
        self.integers
    }

    /// The bounds, if it is every integer between them in ascending order.
    #[inline]
    pub fn as_range(&self) -> Option<(i64, i64)> {
        if self.listed.is_none() && self.len > 0 { self.integers } else { None }
    }

    #[inline]
    pub fn position(&self, value: Value, universe: &Universe) -> Option<u64> {
        if self.codes.contains(&value.0) {
            return Some(u64::from(value.0 - self.codes.start));
        }
        self.look_up(value, universe)
    }

    /// Kept apart, so that `position` is short enough to be inlined.
    #[inline(never)]
    fn look_up(&self, value: Value, universe: &Universe) -> Option<u64> {
        match &self.listed {
            Some(Listing { positions, .. }) => positions.get(&value).map(|&position| u64::from(position)),
            None => {
                let (integer, (low, high)) = (universe.as_integer(value)?, self.as_range()?);
                (low <= integer && integer <= high).then(|| integer.wrapping_sub(low) as u64)
            }
        }
    }

    #[inline]
    pub fn contains(&self, value: Value, universe: &Universe) -> bool {
        self.position(value, universe).is_some()
    }

    #[inline]
    pub fn value(&self, position: u64, universe: &Universe) -> Value {
        match &self.listed {
            Some(Listing { values, .. }) => values[position as usize],
            None => {
                let (low, _) = self.integers.expect("a type that is not listed is a range");
                universe.integer(low.wrapping_add(position as i64))
            }
        }
    }

    pub fn values<'a>(&'a self, universe: &'a Universe) -> impl Iterator<Item = Value> + 'a {
        (0..self.len).map(|position| self.value(position, universe))
    }

    pub fn is_subset(&self, other: &Domain, universe: &Universe) -> bool {
        match (self.as_range(), other.as_range()) {
            (Some((low, high)), Some((other_low, other_high))) => other_low <= low && high <= other_high,
            _ => {
                std::ptr::eq(self, other)
                    || (self.len <= other.len && self.values(universe).all(|v| other.contains(v, universe)))
            }
        }
    }

    pub fn meets(&self, other: &Domain, universe: &Universe) -> bool {
        let (smaller, larger) = if self.len <= other.len { (self, other) } else { (other, self) };
        match (self.as_range(), other.as_range()) {
            (Some((low, high)), Some((other_low, other_high))) => low <= other_high && other_low <= high,
            _ => smaller.values(universe).any(|value| larger.contains(value, universe)),
        }
    }
}

/// The number of tuples of a sort, saturating.
pub fn product(sort: &[Arc<Domain>]) -> u64 {
    sort.iter().fold(1, |count: u64, domain| count.saturating_mul(domain.len()))
}

/// The position of a tuple among those of its sort, unless it is outside that. It wraps if they are too many.
#[inline]
pub fn rank_of(row: &[Value], sort: &[Arc<Domain>], universe: &Universe) -> Option<u64> {
    let mut rank: u64 = 0;
    for (domain, &value) in sort.iter().zip(row) {
        rank = rank.wrapping_mul(domain.len()).wrapping_add(domain.position(value, universe)?);
    }
    Some(rank)
}

/// Visits the tuples of a sort in the order of its types.
pub fn each_tuple<B>(
    sort: &[Arc<Domain>],
    universe: &Universe,
    mut visit: impl FnMut(&[Value]) -> ControlFlow<B>,
) -> Option<B> {
    if product(sort) == 0 {
        return None;
    }
    let mut positions = vec![0; sort.len()];
    let mut tuple: Tuple = sort.iter().map(|domain| domain.value(0, universe)).collect();
    loop {
        if let ControlFlow::Break(found) = visit(&tuple) {
            return Some(found);
        }
        let turning = (0..sort.len()).rev().find(|&column| positions[column] + 1 < sort[column].len())?;
        positions[turning] += 1;
        positions[turning + 1..].fill(0);
        for column in turning..sort.len() {
            tuple[column] = sort[column].value(positions[column], universe);
        }
    }
}

/// `name(a,b)`, or just the name, with the arguments as their types spell them.
pub fn spell_application(name: &str, args: &[Value], sort: &[Arc<Domain>], universe: &Universe) -> String {
    let args: Vec<String> = args.iter().zip(sort).map(|(&arg, domain)| domain.spell(arg, universe)).collect();
    if args.is_empty() { name.to_owned() } else { format!("{name}({})", args.join(",")) }
}
