//! Gives each variable of a query a slot of its own.
//!
//! All steps of a plan write to one frame, and the planner moves conjuncts into the plans of others. So two variables
//! in one slot would overwrite each other. Queries have them where they hold a condition beside a copy of its parts,
//! as the rules of a fixpoint under `forall` do.

use hashbrown::HashSet;

use super::Query;
use crate::data::{Cond, Expr, Slot, Variable};
use crate::technique::Technique;

/// The condition of a query, in which no existential binds a slot that anything else uses.
pub struct Apart {
    pub cond: Cond,
    pub frame_size: usize,
}

impl Apart {
    pub fn of(query: &Query) -> Apart {
        let taken = query.vars.iter().map(|var| var.slot).chain(query.cond.free_slots()).collect();
        let mut renamer = Renamer { taken, in_scope: Vec::new(), next_slot: query.frame_size };
        Apart { cond: renamer.cond(&query.cond), frame_size: renamer.next_slot }
    }
}

struct Renamed {
    old: Slot,
    new: Slot,
}

struct Renamer {
    taken: HashSet<Slot>,
    /// The innermost last.
    in_scope: Vec<Renamed>,
    next_slot: Slot,
}

impl Renamer {
    fn cond(&mut self, cond: &Cond) -> Cond {
        match cond {
            Cond::Atom(sign, relation, args) => {
                Cond::Atom(*sign, relation.clone(), args.iter().map(|arg| self.expr(arg)).collect())
            }
            Cond::Compare(sign, comparison, left, right) => {
                Cond::Compare(*sign, *comparison, self.expr(left), self.expr(right))
            }
            Cond::Within(sign, domain, expr) => Cond::Within(*sign, domain.clone(), self.expr(expr)),
            Cond::Between(sign, exprs) => Cond::Between(*sign, exprs.each_ref().map(|expr| self.expr(expr))),
            Cond::And(parts) => Cond::And(parts.iter().map(|part| self.cond(part)).collect()),
            Cond::Or(parts) => Cond::Or(parts.iter().map(|part| self.cond(part)).collect()),
            Cond::Exists(sign, vars, body) => {
                let outer = self.in_scope.len();
                let vars = vars.iter().map(|var| self.bind(var)).collect();
                let body = self.cond(body);
                self.in_scope.truncate(outer);
                Cond::Exists(*sign, vars, Box::new(body))
            }
        }
    }

    fn bind(&mut self, var: &Variable) -> Variable {
        if self.taken.insert(var.slot) {
            return var.clone();
        }
        Technique::RenamedBinder.note();
        let new = self.next_slot;
        self.next_slot += 1;
        self.in_scope.push(Renamed { old: var.slot, new });
        Variable { slot: new, ..var.clone() }
    }

    fn expr(&self, expr: &Expr) -> Expr {
        expr.substituted(&|part| {
            let renamed = self.in_scope.iter().rfind(|renamed| *part == Expr::Slot(renamed.old))?;
            Some(Expr::Slot(renamed.new))
        })
    }
}
