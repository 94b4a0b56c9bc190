//! Unfolds definitions. Calls with equal arguments share one subcircuit.

use super::assertions::Place;
use super::grounder::{Frame, Grounder};
use super::operand::Operand;
use super::symbols::{Bounds, Instance, InstanceId, Store};
use super::terms::Operands;
use crate::circuit::Lit;
use crate::data::{Relation, Sort, Table, Tuple, Value, product};
use crate::logic::{Argument, Parameter, Scope};
use crate::source::{Diagnostic, Fallible, Span};

impl<'a> Grounder<'a> {
    /// The element arguments, and the ids of the relation and function arguments.
    fn arguments(&mut self, args: &'a [Argument], frame: &mut Frame) -> Fallible<(Operands, Tuple)> {
        let (mut elements, mut symbols) = (Operands::new(), Tuple::new());
        for arg in args {
            match arg {
                Argument::Element(term) => elements.push(self.term(term, frame)?),
                Argument::Symbol(symbol) => symbols.push(Value(self.resolve(*symbol, frame) as u32)),
                Argument::Comprehension(scope) => symbols.push(Value(self.comprehension(scope, frame)? as u32)),
            }
        }
        Ok((elements, symbols))
    }

    /// Puts the two kinds of argument back in the order of the parameters.
    pub fn in_order(&self, definition: usize, elements: &[Value], symbols: &[Value]) -> Tuple {
        let (mut elements, mut symbols) = (elements.iter(), symbols.iter());
        let next = |parameter: &Parameter| {
            if matches!(parameter, Parameter::Element(_)) { elements.next() } else { symbols.next() }
        };
        self.theory.definitions[definition].parameters.iter().filter_map(next).copied().collect()
    }

    pub fn frame_for(&self, definition: usize, args: &[Value]) -> Frame {
        let mut frame = args.to_vec();
        frame.resize(self.theory.definitions[definition].frame_size, Value::default());
        frame
    }

    pub fn call(&mut self, definition: usize, args: &'a [Argument], span: Span, frame: &mut Frame) -> Fallible<Lit> {
        let (elements, symbols) = self.arguments(args, frame)?;
        self.call_with(definition, &elements, &symbols, span)
    }

    fn call_with(&mut self, number: usize, elements: &[Operand], symbols: &[Value], span: Span) -> Fallible<Lit> {
        let definition = &self.theory.definitions[number];
        if definition.is_inductive {
            let id = self.induction(number, symbols)?;
            return self.atom_over(id, elements);
        }
        self.some_combination(elements, &definition.sort(), None, |grounder, row| {
            let args = grounder.in_order(number, row, symbols);
            grounder.remember(
                |grounder| &mut grounder.calls[number],
                &args,
                |grounder| {
                    grounder.unfold(number, &args, span, |grounder, frame| grounder.formula(&definition.body, frame))
                },
            )
        })
    }

    /// The arguments of a call to a `define` if its elements are known and within their types; else its literal.
    pub fn plain_call(
        &mut self,
        number: usize,
        args: &'a [Argument],
        span: Span,
        frame: &mut Frame,
    ) -> Fallible<Result<Tuple, Lit>> {
        let definition = &self.theory.definitions[number];
        let (elements, symbols) = self.arguments(args, frame)?;
        let known = |(element, domain): (&Operand, std::sync::Arc<crate::data::Domain>)| match element {
            Operand::Known(value) if domain.contains(*value, self.universe) => Some(*value),
            _ => None,
        };
        match elements.iter().zip(definition.sort()).map(known).collect::<Option<Tuple>>() {
            Some(row) if !definition.is_inductive => Ok(Ok(self.in_order(number, &row, &symbols))),
            _ => self.call_with(number, &elements, &symbols, span).map(Err),
        }
    }

    pub fn assert_call(
        &mut self,
        number: usize,
        args: &'a [Argument],
        span: Span,
        place: Place,
        frame: &mut Frame,
    ) -> Fallible<()> {
        let definition = &self.theory.definitions[number];
        match self.plain_call(number, args, span, frame)? {
            Err(lit) => self.assert_lit(lit, place),
            Ok(args) if self.asserted_calls.contains(&(number, place.positive, args.clone())) => {}
            Ok(args) => {
                self.unfold(number, &args, span, |grounder, frame| grounder.assert(&definition.body, place, frame))?;
                self.asserted_calls.extend(self.refuted_at.is_none().then_some((number, place.positive, args)));
            }
        }
        Ok(())
    }

    /// Runs `work` on a new frame for the definition, unless the unfolding shows no sign of ending.
    pub fn unfold<T>(
        &mut self,
        number: usize,
        args: &[Value],
        span: Span,
        work: impl FnOnce(&mut Self, &mut Frame) -> Fallible<T>,
    ) -> Fallible<T> {
        self.check_size()?;
        // A cycle of calls comes back to the call at the last power of two, as in Brent's cycle detection.
        let anchor = self.call_chain.len().checked_ilog2().map(|power| &self.call_chain[(1 << power) - 1]);
        let repeats = anchor.is_some_and(|(other, other_args, _)| *other == number && other_args.as_slice() == args);
        self.call_chain.push((number, Tuple::from_slice(args), span));
        if repeats || self.call_chain.len() > self.limits.depth {
            return Err(self.endless(repeats, span).into());
        }
        let result = work(self, &mut self.frame_for(number, args));
        self.call_chain.pop();
        result
    }

    fn endless(&self, repeats: bool, span: Span) -> Diagnostic {
        const SHOWN_AT_EACH_END: usize = 4;
        let describe = |(number, args, _): &(usize, Tuple, Span)| {
            let definition = &self.theory.definitions[*number];
            let text = |(parameter, &arg): (&Parameter, &Value)| match parameter {
                Parameter::Element(_) => self.universe.literal(arg),
                Parameter::Symbol(_) => Some(self.instances[arg.0 as usize].name.clone())
                    .filter(|name| !name.is_empty())
                    .unwrap_or("{…}".to_owned()),
            };
            let args: Vec<String> = definition.parameters.iter().zip(args).map(text).collect();
            if args.is_empty() { definition.name.clone() } else { format!("{}({})", definition.name, args.join(", ")) }
        };
        let chain = &self.call_chain;
        let (head, tail) = chain.split_at(chain.len().min(SHOWN_AT_EACH_END));
        let skipped = tail.len().saturating_sub(SHOWN_AT_EACH_END);
        let gap = (skipped > 0).then(|| format!("… {skipped} more …"));
        let calls: Vec<String> =
            head.iter().map(describe).chain(gap).chain(tail[skipped..].iter().map(describe)).collect();
        let what = "the unfolding of this call does not end";
        let error = match repeats {
            true => Diagnostic::new(format!("{what}: it comes back to the same arguments"))
                .help("for a least fixpoint, write `inductive`"),
            false => Diagnostic::limit(what, format!("{} nested calls", self.limits.depth), "--max-depth"),
        };
        error.placed(span).help(format!("the calls are {}", calls.join(" → ")))
    }

    pub fn comprehension(&mut self, scope: &'a Scope, frame: &mut Frame) -> Fallible<InstanceId> {
        self.at_site(
            &scope.site,
            |grounder| grounder.comprehensions.entry(scope.site.id).or_default(),
            frame,
            |grounder, frame| {
                let mut members: Vec<(Tuple, Lit)> = Vec::new();
                grounder.each_instance(scope, false, frame, |grounder, parts, frame| {
                    let lit = grounder.junction(true, parts.iter().copied(), frame)?;
                    members.extend(
                        (lit != Lit::FALSE).then(|| (scope.vars.iter().map(|var| frame[var.slot]).collect(), lit)),
                    );
                    grounder.expect_size(members.len() as u64).map(|()| true)
                })?;
                Ok(grounder.relation_of(&scope.vars.iter().map(|var| var.domain.clone()).collect(), members))
            },
        )
    }

    /// Relations with the same members are one instance, however they were written.
    fn relation_of(&mut self, sort: &Sort, mut members: Vec<(Tuple, Lit)>) -> InstanceId {
        members.sort_unstable();
        let table_of = |wanted: fn(Lit) -> bool| {
            let rows = || members.iter().filter(move |member| wanted(member.1));
            Relation::new(
                sort,
                Table::new(sort.len(), rows().flat_map(|member| member.0.iter().copied()).collect(), rows().count()),
            )
        };
        let (support, lits): (_, Vec<Lit>) = (table_of(|_| true), members.iter().map(|member| member.1).collect());
        let types = sort.iter().map(|domain| std::sync::Arc::as_ptr(domain) as usize).collect();
        let content = (types, support.table().cells().to_vec(), lits.clone());
        if let Some(&id) = self.relations_by_content.get(&content) {
            return id;
        }
        let is_sparse = 2 * (members.len() as u64) < product(sort);
        let bounds = Bounds {
            possible: is_sparse.then(|| support.clone()),
            certain: table_of(|lit| lit == Lit::TRUE),
            ..Bounds::open(sort)
        };
        let instance = match bounds.certain.len() == members.len() {
            true => Instance::unnamed(sort, None, Store::Known(support)),
            false => Instance::unnamed(
                sort,
                Some(bounds).filter(|bounds| !bounds.says_nothing()),
                Store::Listed(support, lits),
            ),
        };
        let id = self.add_instance(instance);
        self.relations_by_content.insert(content, id);
        id
    }
}
