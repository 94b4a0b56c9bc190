//! The atoms of relations.

use super::places::Places;
use super::{Bounds, Contents, InstanceId, Store};
use crate::circuit::{Circuit, Lit};
use crate::data::{Numbered, Value};

impl Store<'_> {
    pub(super) fn settle_relation(&mut self, id: InstanceId, depth: usize, circuit: &mut Circuit) {
        let (setting, instance) = (self.setting, &mut self.instances[id.index()]);
        let (sort, mut lits) = (&instance.signature.sort, Vec::new());
        if let Some(Bounds { possible: Some(possible), certain, .. }) = &instance.bounds {
            for row in possible.table().rows() {
                let is_certain = !certain.is_empty() && certain.contains(row);
                lits.push(if is_certain { Lit::TRUE } else { circuit.variable(instance.group) });
            }
            instance.contents = Contents::Listed { rows: possible.clone(), lits };
            return;
        }
        let tuning = setting.tuning;
        let is_top_level = depth <= 1 && id.index() < setting.theory.symbols.len() + tuning.first_local_symbols;
        let mut places =
            Places::new(sort, if is_top_level { tuning.most_dense_global } else { tuning.most_dense_local });
        if let Some(bounds) = &instance.bounds {
            for (fixed, lit) in [(&bounds.certain, Lit::TRUE), (&bounds.excluded, Lit::FALSE)] {
                for row in fixed.table().rows() {
                    if places.number(sort, row, setting.universe).is_some_and(|place| place.is_new) {
                        lits.push(lit);
                    }
                }
            }
        }
        instance.contents = Contents::OnDemand { places, lits };
    }

    /// The literal of one atom. Nothing if a formula has to be ground or evaluated for it first.
    #[inline]
    pub fn atom(&mut self, id: InstanceId, row: &[Value], circuit: &mut Circuit) -> Option<Lit> {
        let instance = &mut self.instances[id.index()];
        Some(match &mut instance.contents {
            Contents::OnDemand { places, lits } => {
                let Some(Numbered { number, is_new }) =
                    places.number(&instance.signature.sort, row, self.setting.universe)
                else {
                    return Some(Lit::FALSE);
                };
                if is_new {
                    lits.push(circuit.variable(instance.group));
                }
                lits[number]
            }
            Contents::Listed { rows, lits } => rows.table().find(row).map_or(Lit::FALSE, |row| lits[row]),
            Contents::Known(table) => Lit::constant(table.contains(row)),
            Contents::Sliced(slices) => Lit::constant(slices.contains(row)?),
            Contents::Derived { .. } | Contents::Unlisted { .. } => return None,
            _ => unreachable!("atoms are those of settled relations"),
        })
    }
}
