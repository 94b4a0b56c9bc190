//! Counts how often each special method has been used, so that tests can tell that they reach them.

use std::cell::Cell;

macro_rules! techniques {
    ($($(#[doc = $doc:literal])+ $name:ident,)+) => {
        /// A method that only some inputs need. It is public for the crate's own tests, and no part of its stable
        /// interface.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Technique {
            $($(#[doc = $doc])+ $name,)+
        }

        impl Technique {
            /// Every one of them.
            pub const ALL: &[Technique] = &[$(Technique::$name,)+];
        }
    };
}

techniques! {
    /// A join gave a variable a new slot, since it had two in one.
    RenamedBinder,
    /// A comparison was split into cases for a join.
    RestatedComparison,
    /// A join found a variable's values from those of a term over it.
    InvertedTerm,
    /// A join found once which elements of a type have no row in a table.
    TabulatedAbsence,
    /// A join solved for a variable under `mod`.
    SolvedCongruence,
    /// A comparison of a quotient was restated as one of its dividend.
    SolvedQuotient,
    /// A join solved for the values that put a term outside its range.
    SolvedMisfit,
    /// A join took its candidates from a universal condition.
    DividedJoin,
    /// The integers of a range were counted without a walk.
    CountedRange,
    /// A join skipped a part of a type in which a comparison cannot hold.
    PrunedWalk,
    /// A join found rows by the parts of their compound terms.
    SubtermIndex,
    /// A guard followed a comprehension that was passed to a definition.
    InlinedComprehension,
    /// The atoms of a comprehension were ground only when they were asked for.
    UnlistedComprehension,
    /// So were those of one that depends on no variable, since it has most tuples of its sort.
    DenseComprehension,
    /// A count or a sum has narrowed a join.
    SumAsGuard,
    /// An atom that fails for the `else` of a table in its arguments has narrowed a join to the rows of that table.
    RowsAsGuard,
    /// A guard has read a count as a quantifier.
    CountAsQuantifier,
    /// A count or a sum over the data was computed for all values of its variables at once.
    TabulatedSum,
    /// An inductive definition was evaluated at a few values of one parameter.
    SlicedInduction,
    /// That took rules of its own, since the parameter changes in the recursion.
    FactoredInduction,
    /// A rule with a step between two recursive calls was factored.
    FactoredBridge,
    /// Definitions that call each other were factored.
    FactoredGroup,
    /// A definition was unfolded on unknown arguments.
    SymbolicCall,
    /// An atom with unknown arguments was ground from the rows that agree with its known ones.
    IndexedAtom,
    /// Bounds fixed a tuple because an existential has only one witness.
    SearchedWitness,
    /// The size of a quantifier was forecast from a sample.
    SampledForecast,
    /// A number was held as bits.
    BinaryNumber,
    /// A sum was added up in binary.
    Adder,
    /// Two counts were merged by a sorting network.
    SortingNetwork,
    /// The atoms of a symbol were numbered by hashing.
    HashedAtoms,
    /// A sum was split by the values of a function.
    SplitSum,
    /// Terms that differ pairwise were seen as an injection.
    Injection,
    /// A sum or difference of two terms got a case for each value.
    TabulatedPair,
    /// An order on an absolute value became one for each sign.
    SplitAbsolute,
    /// The value of a function was held as the sum of its digits.
    LinearNumber,
    /// A selection became a clause for each of its ways.
    SupportClauses,
    /// And one for each value of the second term of a table.
    ConverseSupport,
    /// The values of a function entered a sum as one group.
    Ladder,
    /// Such a group became a number, in a sum with other numbers.
    LadderAsNumber,
    /// The members of a sentence's "at most one" were taken like the values of a function.
    StatedAlternatives,
    /// The digits of an objective were computed from a model of the sentences alone.
    DigitsAfterModel,
    /// A small sum became clauses.
    SumAsClauses,
    /// A sum has implied a literal by its slack.
    PropagatedSum,
    /// A set of atoms was false for want of support from outside.
    UnfoundedSet,
    /// A bound on a number was raised.
    RaisedBound,
    /// Inequalities that raise each other's bounds for ever were refuted at once.
    RefutedCycle,
    /// The solver with propagators forgot a clause.
    ForgottenClause,
    /// CaDiCaL has answered in a race.
    ClausalWorker,
    /// A worker gave facts to the others.
    SharedFacts,
    /// A model better than the best was asked for.
    Descent,
    /// The gap of a cost was halved.
    Bisection,
    /// Propagation refuted the least values of a number in a cost.
    RaisedFloor,
    /// A core raised the bound on a cost.
    RelaxedCore,
    /// A core was found in one pass with others.
    HarvestedCore,
    /// A core was made smaller.
    ShrunkCore,
    /// A term was too dear for any model that is as good as the best.
    HardenedTerm,
    /// A model was listed with no clause to block it.
    ListedInPlace,
    /// A listing was split in two, each half with a solver of its own.
    HalvedListing,
    /// A listing went on to worse models.
    NextRank,
    /// A consequence was asked for by itself.
    SingleConsequence,
    /// Listing was the first to have a count.
    CountedByListing,
    /// The counts of parts with no common variable were multiplied.
    IndependentParts,
    /// A part was counted once and met again.
    RememberedCount,
    /// A disjunction was counted by its complement.
    CountedComplement,
    /// A part with nothing shown was given to a solver.
    DecidedPart,
    /// The least or greatest solution of some rules took the place of a quantified relation.
    EliminatedQuantifier,
    /// A relation was seen to be such a solution.
    PinnedRelation,
    /// The instances of a quantifier over symbols, one for each element, became one.
    MergedInstances,
    /// Tests with one tuple left out or added became a quantifier over subsets or supersets.
    DeletionsAsSubsets,
    /// The instances of a quantifier shared its variables.
    SharedSymbol,
    /// Tests of single tuples took the place of a quantifier over subsets or supersets.
    OneElementTests,
    /// A comparison of sizes was read as "a proper part".
    CountAsStrictness,
    /// A quantifier that reads no unknown was decided by itself.
    ClosedPart,
    /// Such a one was not decided, since others had made it idle.
    SkippedPart,
    /// A premise of one-element tests followed from the other sentences.
    ImpliedPremise,
    /// The nested search has answered.
    NestedSearch,
    /// A level found any model first, and only then one with the most wishes.
    GrownModel,
    /// A level started afresh without its idle lessons.
    DroppedCopies,
    /// A level learnt for all elements at once that changing one must not beat a proposal.
    SingleChange,
    /// A level learnt from the counterexample that is nearest to its proposal.
    LeastChange,
    /// A level proposed the least step towards its wishes.
    TimidProposal,
    /// A counterexample was beaten by another.
    ShrunkCounterexample,
    /// A listing ruled out the sets around a minimal one by one short clause.
    BlockedRegion,
    /// It listed a further model for the same minimal set.
    SharedMinimum,
    /// A proposal needed no check, since it was minimal among the models of the very formula to beat.
    MinimalByWishes,
    /// A listing gave up a wish that all its models had had until then.
    ReleasedWish,
    /// Two quantifiers that are alike were given one solver.
    SharedLevel,
    /// A clause was made to break a symmetry.
    BrokenSymmetry,
    /// It restricts a second-order quantifier.
    RestrictedQuantifier,
    /// Two elements that are in rows of the data were found interchangeable.
    InterchangeableInData,
    /// Things that must all differ were put first for that.
    CliqueFirst,
    /// The evaluator was asked about a game.
    EvaluatedGame,
    /// It was not, since other games had made that one idle.
    SkippedGame,
    /// The engines beside it were the first to decide one.
    GameWonByEngines,
    /// It gave up on one.
    GameLeftToEngines,
    /// A position was in its table.
    RecalledPosition,
    /// A position agreed with an earlier one on all that its result depended on.
    RecalledLesson,
    /// The same for two moves of one turn.
    SkippedMove,
    /// A turn was decided without a search of any of its moves.
    GlancedWin,
    /// A position had the same value for two separate ranges of its counter.
    SecondWindow,
    /// The table of positions was full.
    ForgottenPositions,
    /// So was the room for code and lessons.
    ForgottenBodies,
    /// Several threads searched a game.
    SharedSearch,
    /// A quantified relation in a game was fixed by its conditions.
    PinnedMove,
    /// A quantified relation or function in a game was chosen cell by cell.
    BranchedMove,
    /// An equation left a cell of such a function no choice.
    ForcedCell,
    /// An inductive definition was read on a position.
    InductiveCondition,
    /// The reason why that was false was made minimal.
    MinimalCut,
    /// A large condition on a position remembered its value.
    RememberedTest,
    /// The definition of a term was unfolded for each value of its arguments.
    UnfoldedTerm,
    /// One was written in the place of its call.
    InlinedTerm,
    /// A choice among sums stayed a sum.
    ChosenSum,
    /// All its branches had a term, which so needed no gate.
    CommonTerm,
    /// `min` or `max` compared binary numbers.
    ExtremeOfNumbers,
    /// The sum that a recursive term gives grew too fast to stay one.
    RecursiveSumAsBits,
    /// A comparison with `min` or `max` became quantifiers.
    ExtremeAsQuantifier,
    /// `min` or `max` became a hidden unknown.
    ExtremeAsUnknown,
    /// One such unknown served several places in an objective.
    SharedExtreme,
    /// A sum read such unknowns as they are, though their extremes could be undefined.
    LinearExtremes,
    /// A model was better than it seemed, since such an unknown was only a bound.
    TakenUpSlack,
    /// A better one came before that was due again.
    SkippedImprovement,
    /// The condition of a term became smaller by factoring.
    Factored,
    /// A cost was not optimised, since its term had no value in any model that was left.
    WaivedCost,
    /// The terms of an objective served as its digits.
    TermsAsDigits,
    /// A variable over very many integers takes only those that an unknown term allows.
    ConfinedVariable,
    /// A block's solver in `abstraction` did not look ahead.
    IgnoredInnerBlocks,
    /// `expansion` learnt functions from its samples.
    LearntStrategy,
    /// `search` forgot some of what it had learnt.
    ForgottenConstraints,
    /// Nodes of decision diagrams were freed, and the others renumbered.
    CollectedNodes,
    /// A solver that had been kept answered under assumptions.
    KeptSolver,
    /// It only mended its last model.
    RepairedModel,
    /// An assumption fixed an atom or a cell that the formula does not read.
    FixedUnread,
    /// An assumption was ground with the specification.
    GroundAssumption,
    /// The symmetry that assumptions leave was broken.
    SymmetryUnderAssumptions,
    /// A specification was split on an atom.
    CubeOfAtom,
    /// It was split on the values of a cell.
    CubeOfValues,
    /// It was split on the size of a number.
    CubeOfNumber,
}

thread_local! {
    static USES: [Cell<u64>; Technique::ALL.len()] = const { [const { Cell::new(0) }; Technique::ALL.len()] };
}

impl Technique {
    pub(crate) fn note(self) {
        USES.with(|uses| uses[self as usize].update(|count| count + 1));
    }

    /// How often this thread has used it.
    pub fn uses(self) -> u64 {
        USES.with(|uses| uses[self as usize].get())
    }
}
