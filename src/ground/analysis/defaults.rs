//! Narrows a join by an atom such as `s(w(x, y))`, which fails wherever the table `w` has the value of its `else`.

use super::Analysis;
use crate::connectives::Sign;
use crate::data::{Comparison, Cond, Domain, Expr, Relation, Tuple, product};
use crate::technique::Technique;

/// That some terms are in a relation or in a type, or are not.
struct Membership<'c> {
    sign: Sign,
    terms: &'c [Expr],
    members: Members<'c>,
}

enum Members<'c> {
    Relation(&'c Relation),
    Type(&'c Domain),
}

impl Membership<'_> {
    fn of(cond: &Cond) -> Option<Membership<'_>> {
        match cond {
            Cond::Atom(sign, relation, terms) if relation.is_finished() => {
                Some(Membership { sign: *sign, terms, members: Members::Relation(relation) })
            }
            // `t in T` comes as `exists v :: T : v = t`.
            Cond::Exists(sign, vars, body) => {
                let ([var], Cond::Compare(Sign::Positive, Comparison::Equal, left, right)) = (&vars[..], &**body)
                else {
                    return None;
                };
                let own = Expr::Slot(var.slot);
                let term = if *left == own { right } else { left };
                if (*left != own && *right != own) || term.any(&|part| *part == own) {
                    return None;
                }
                let members = Members::Type(var.domain.as_ref()?);
                Some(Membership { sign: *sign, terms: std::slice::from_ref(term), members })
            }
            _ => None,
        }
    }
}

impl Analysis<'_, '_> {
    /// The same condition, with a conjunct that it implies and that a join can list: the table has a row for its
    /// arguments, or those are outside its types.
    pub(super) fn narrowed_to_rows(&mut self, cond: Cond) -> Cond {
        match self.off_default(&cond) {
            Some(implied) => Cond::all([implied, cond]),
            None => cond,
        }
    }

    fn off_default(&mut self, cond: &Cond) -> Option<Cond> {
        let Membership { sign, terms, members } = Membership::of(cond)?;
        let application = terms.iter().find_map(|arg| arg.innermost(&Expr::is_sparse_application))?;
        let Expr::Apply(function, inner) = application else { unreachable!("an application was sought") };
        let (result, sort) = function.graph.sort.split_last().expect("a function has a result");
        // One variable is walked in linear time anyway.
        if sort.len() < 2 || product(sort) <= self.setting.eager_work() {
            return None;
        }
        let default = Expr::Const(function.otherwise.expect("a sparse table has an `else`"));
        let at_default = |arg: &Expr| {
            let arg = arg.replacing(application, &default);
            if arg.is_constant() { arg.value(&[], self.setting.universe).ok() } else { None }
        };
        let row: Tuple = terms.iter().map(at_default).collect::<Option<_>>()?;
        let is_member = match members {
            Members::Relation(relation) => relation.contains(&row),
            Members::Type(domain) => domain.contains(row[0], self.setting.universe),
        };
        if is_member == sign.is_positive() {
            return None;
        }
        Technique::RowsAsGuard.note();
        let (variable, value) = self.variable(result);
        let has_row = Cond::holds(&function.graph, inner.iter().cloned().chain([value.expr]).collect());
        let mut ways = vec![Cond::exists(vec![variable], has_row)];
        // A term without a value makes the atom false.
        if !sign.is_positive() {
            for (arg, domain) in inner.iter().zip(sort).filter(|(arg, domain)| !self.is_variable_within(arg, domain)) {
                ways.push(Cond::Within(Sign::Negative, domain.clone(), arg.clone()));
            }
        }
        Some(Cond::any(ways))
    }

    fn is_variable_within(&self, expr: &Expr, domain: &Domain) -> bool {
        let Expr::Slot(slot) = expr else { return false };
        let own = self.open_variable(*slot).and_then(|var| var.domain.as_ref());
        own.is_some_and(|own| own.is_subset(domain, self.setting.universe))
    }
}
