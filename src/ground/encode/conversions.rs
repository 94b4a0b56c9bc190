//! Changes the form in which an operand is held: as cases, as a sum or as bits.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Case, Cases, Encoder, Operand, Ways, WeightedSum};
use crate::circuit::{Bits, Exclusion, Lit, NormalSum, Provided, Weighted};
use crate::data::{Comparison, Domain, Interval, Value};
use crate::source::{Fallible, Span};
use crate::technique::Technique;

/// The ways in which an operand is an element of a type.
pub struct Within {
    /// Sorted by value id.
    pub options: Vec<Case>,
    /// Whether it is in the type whenever it is defined.
    pub is_total: bool,
}

impl Encoder<'_> {
    /// Merges options with the same value. `defined` may be left out where the caller cannot tell.
    pub fn cases(&mut self, mut options: Vec<Case>, defined: Option<Lit>) -> Operand {
        options.retain(|case| case.when != Lit::FALSE);
        options.sort_unstable();
        let merge =
            |same: &[Case]| Case { value: same[0].value, when: self.circuit.any(same.iter().map(|case| case.when)) };
        let options: Vec<Case> = options.chunk_by(|a, b| a.value == b.value).map(merge).collect();
        let defined = defined.unwrap_or_else(|| self.circuit.any(options.iter().map(|case| case.when)));
        match options.as_slice() {
            [] => Operand::Undefined,
            [only] if defined == Lit::TRUE => Operand::Known(only.value),
            _ => Operand::Cases(Rc::new(Cases { options: options.into(), defined })),
        }
    }

    pub fn sum(&self, sum: WeightedSum, defined: Lit, span: Span) -> Operand {
        let Interval { low, high } = sum.range;
        if !sum.range.fits_64_bits() {
            Operand::Overflow(span)
        } else if low == high && defined == Lit::TRUE {
            Operand::Known(self.setting.universe.integer(low as i64))
        } else {
            Operand::Sum { sum: Rc::new(sum), defined }
        }
    }

    /// The operand as a number, which is right wherever it is defined.
    pub fn bits_of(&mut self, operand: &Operand) -> Rc<Bits> {
        Rc::new(match operand {
            Operand::Bits { bits, .. } => return bits.clone(),
            Operand::Known(value) => Bits::constant(self.integer(*value)),
            Operand::Sum { sum, .. } => {
                let bits = Bits::weighted_sum(self.circuit, &sum.terms, sum.constant);
                bits.narrowed(sum.range.low, sum.range.high)
            }
            Operand::Cases(cases) => {
                let as_bits =
                    |case: &Case| Provided { value: Bits::constant(self.integer(case.value)), when: case.when };
                let options: Vec<Provided<Bits>> = cases.options.iter().map(as_bits).collect();
                Bits::select(self.circuit, &options)
            }
            // It is defined nowhere, so any number will do.
            Operand::Undefined | Operand::Overflow(_) => Bits::constant(0),
        })
    }

    /// The operand as a sum of literals, which is right wherever it is defined.
    pub fn sum_of(&mut self, operand: &Operand) -> Rc<WeightedSum> {
        let (mut sum, is_plain) = (WeightedSum::default(), self.setting.options.plain);
        match operand {
            Operand::Sum { sum, .. } => return sum.clone(),
            Operand::Cases(cases) if !is_plain || cases.options.len() <= self.setting.tuning.most_summed_cases => {
                self.note_alternatives(cases.options.iter().map(|case| case.when), cases.defined == Lit::TRUE);
                for case in &cases.options {
                    sum.add(case.when, self.integer(case.value));
                }
                let values = || cases.options.iter().map(|case| self.integer(case.value));
                sum.range =
                    Interval { low: values().fold(i128::MAX, i128::min), high: values().fold(i128::MIN, i128::max) };
            }
            _ => {
                let bits = self.bits_of(operand);
                let sign = bits.width() - 1;
                for at in 0..sign {
                    sum.add(bits.bit(at), 1 << at);
                }
                sum.add(bits.bit(sign), -(1 << sign));
                sum.range = Interval::of(&bits);
            }
        }
        Rc::new(sum)
    }

    /// The same value, as the result of a recursive call. Each level copies the terms of the sums that it calls for, so
    /// with two calls a level they would double. A sum that grows fast has its like terms merged, or else becomes bits.
    pub fn kept_short(&mut self, operand: Operand) -> Operand {
        let Operand::Sum { sum, defined } = operand else { return operand };
        let mut sum = Rc::unwrap_or_clone(sum);
        let most = sum.inherited.map_or(usize::MAX, |terms| terms + self.setting.tuning.most_terms_per_level);
        if sum.terms.len() > most {
            let NormalSum { terms, constant } = NormalSum::of(sum.terms);
            sum = WeightedSum { terms, constant: sum.constant + constant, ..sum };
        }
        let length = sum.terms.len();
        let operand = Operand::Sum { sum: Rc::new(WeightedSum { inherited: Some(length), ..sum }), defined };
        if length <= most {
            return operand;
        }
        Technique::RecursiveSumAsBits.note();
        Operand::Bits { bits: self.bits_of(&operand), defined }
    }

    /// Lets sums make use of the fact that at most one of `members` is true.
    pub fn note_alternatives(&mut self, members: impl IntoIterator<Item = Lit>, is_total: bool) {
        if !self.setting.options.plain {
            self.circuit.cells.add_alternatives(members, is_total);
        }
    }

    /// Adds `weight` to `sum` where `counts` holds. An undefined weight adds nothing.
    pub fn add_weight(&mut self, sum: &mut WeightedSum, counts: Lit, weight: &Operand) {
        if let Operand::Known(value) = weight {
            return sum.add(counts, self.integer(*value));
        }
        let has_cases = matches!(weight, Operand::Cases(_));
        let (counts, weight) = (self.circuit.and(counts, weight.defined()), self.sum_of(weight));
        let range = sum.range.plus(weight.range.only_if(counts));
        sum.add(counts, weight.constant);
        sum.inherited = sum.inherited.max(weight.inherited);
        let first_added = sum.terms.len();
        for &Weighted { lit, weight: share } in &weight.terms {
            sum.add(self.circuit.and(counts, lit), share);
        }
        if has_cases {
            self.note_alternatives(sum.terms[first_added..].iter().map(|term| term.lit), false);
        }
        sum.range = range;
    }

    pub fn options_within(&mut self, operand: &Operand, domain: &Domain) -> Fallible<Within> {
        if let Operand::Sum { defined, .. } | Operand::Bits { defined, .. } = operand {
            let bits = self.bits_of(operand);
            return Ok(Within { options: self.options_of_number(&bits, *defined, domain)?, is_total: false });
        }
        let mut options = operand.options().map_or_else(Vec::new, |options| options.into_owned());
        let count = options.len();
        options.retain(|case| domain.contains(case.value, self.setting.universe));
        Ok(Within { is_total: options.len() == count, options })
    }

    /// The operand where it is an element of `domain`, and undefined elsewhere.
    pub fn restricted(&mut self, operand: &Operand, domain: &Domain) -> Fallible<Operand> {
        let own = match operand {
            Operand::Sum { sum, .. } => Some(sum.range),
            Operand::Bits { bits, .. } => Some(Interval::of(bits)),
            _ => None,
        };
        let (Some(own), Some((least, greatest))) = (own, domain.as_range()) else {
            let Within { options, is_total } = self.options_within(operand, domain)?;
            return Ok(if is_total { operand.clone() } else { self.cases(options, None) });
        };
        let (low, high) = (own.low.max(least.into()), own.high.min(greatest.into()));
        if (low, high) == (own.low, own.high) {
            return Ok(operand.clone());
        }
        if low > high {
            return Ok(Operand::Undefined);
        }
        if let (Operand::Sum { sum, .. }, false) = (operand, self.setting.options.plain) {
            let [least, greatest] = [least, greatest].map(|end| Operand::Known(self.setting.universe.integer(end)));
            let within = [
                self.compare(Comparison::AtMost, &least, operand),
                self.compare(Comparison::AtMost, operand, &greatest),
            ];
            let sum = WeightedSum { range: Interval { low, high }, ..(**sum).clone() };
            return Ok(Operand::Sum { sum: Rc::new(sum), defined: self.circuit.all(within) });
        }
        let bits = self.bits_of(operand);
        let (is_below, is_above) =
            (bits.less(self.circuit, &Bits::constant(low)), Bits::constant(high).less(self.circuit, &bits));
        let defined = self.circuit.all([operand.defined(), !is_below, !is_above]);
        Ok(Operand::Bits { bits: Rc::new(bits.narrowed(low, high)), defined })
    }

    /// Walks the number's range or the type, whichever is shorter.
    fn options_of_number(&mut self, bits: &Bits, defined: Lit, domain: &Domain) -> Fallible<Vec<Case>> {
        let Some((least, greatest)) = domain.integers() else { return Ok(Vec::new()) };
        let (low, high) = (bits.low.max(least.into()), bits.high.min(greatest.into()));
        let count = u64::try_from((high - low + 1).max(0)).unwrap_or(u64::MAX);
        self.expect_size(count.min(domain.len()))?;
        let universe = self.setting.universe;
        let values: &mut dyn Iterator<Item = Value> = if count <= domain.len() {
            &mut (low..=high).map(|integer| universe.integer(integer as i64))
        } else {
            &mut domain.values(universe)
        };
        let mut options = Vec::new();
        for value in values {
            self.expect_size(0)?;
            let same = bits.equal(self.circuit, &Bits::constant(self.integer(value)));
            let when = self.circuit.and(same, defined);
            if when != Lit::FALSE && domain.contains(value, universe) {
                options.push(Case { value, when });
            }
        }
        options.sort_unstable();
        Ok(options)
    }

    /// The position of an element in the declaration of a type.
    pub fn rank(&mut self, operand: &Operand, domain: &Domain) -> Fallible<Operand> {
        if let Some(settled) = Operand::first_without_value([operand]) {
            return Ok(settled);
        }
        let Within { mut options, is_total } = self.options_within(operand, domain)?;
        let universe = self.setting.universe;
        for case in &mut options {
            let position = domain.position(case.value, universe).expect("the options are within the type");
            case.value = universe.integer(position as i64);
        }
        Ok(self.cases(options, is_total.then(|| operand.defined())))
    }

    /// The one of `results` whose condition holds. Those exclude each other, and each result is defined everywhere.
    pub fn select(&mut self, results: &[Provided<Operand>], defined: Option<Lit>) -> Fallible<Operand> {
        if let [Provided { value, when: Lit::TRUE }] = results {
            return Ok(value.clone());
        }
        if results.iter().any(|result| matches!(result.value, Operand::Bits { .. } | Operand::Sum { .. })) {
            let defined = defined.unwrap_or_else(|| self.circuit.any(results.iter().map(|result| result.when)));
            let as_bits = |result: &Provided<Operand>| Provided {
                value: (*self.bits_of(&result.value)).clone(),
                when: result.when,
            };
            let numbers: Vec<Provided<Bits>> = results.iter().map(as_bits).collect();
            return Ok(Operand::Bits { bits: Rc::new(Bits::select(self.circuit, &numbers)), defined });
        }
        let mut ways: BTreeMap<Value, Ways> = BTreeMap::new();
        for Provided { value: result, when } in results {
            self.expect_size(0)?;
            for case in result.options().expect("a function's value is a number or has cases").iter() {
                self.add_way(ways.entry(case.value).or_default(), *when, case.when);
            }
        }
        let case = |(value, ways)| Case { value, when: self.some_way(ways, Exclusion::Conditions) };
        let options = ways.into_iter().map(case).collect();
        Ok(self.cases(options, defined))
    }
}
