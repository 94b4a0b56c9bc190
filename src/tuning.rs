//! Every threshold by which grounding or solving chooses between methods or caps its own effort.
//!
//! None of them changes the models. Tests lower them at random, so that small inputs meet the code for large ones.
//! What a test could not lower stands beside its use: estimates of work and memory, and the size of a fair sample.

use std::ops::RangeInclusive;

/// Declares each threshold with its default, and the least value that the code can work with.
macro_rules! thresholds {
    ($($(#[doc = $doc:literal])+ $name:ident: $ty:ty = $default:expr, least $least:expr;)+) => {
        /// The thresholds of grounding and solving. It is public for the crate's own tests, and no part of its stable interface.
        #[derive(Clone, Copy, Debug)]
        pub struct Tuning {
            $($(#[doc = $doc])+ pub(crate) $name: $ty,)+
        }

        impl Default for Tuning {
            fn default() -> Tuning {
                Tuning { $($name: $default,)+ }
            }
        }

        impl Tuning {
            /// Lets `choose` pick each threshold from the range between its least value and its default.
            pub fn lowered(mut choose: impl FnMut(RangeInclusive<u64>) -> u64) -> Tuning {
                Tuning { $($name: choose($least..=$default) as $ty,)+ }
            }
        }
    };
}

thresholds! {
    /// Past this many variables in one quantifier, looking for the best one to move inward costs more than it saves.
    most_moved_variables: usize = 24, least 0;
    /// A quantifier over a list of at most this many cases becomes one join for each.
    most_split_cases: usize = 8, least 0;
    /// Looking for a symmetric pair compares the parts of a body with each other, which is quadratic.
    most_symmetric_parts: usize = 16, least 0;

    /// All tuples that a greatest fixpoint lacks are derived only if its sort has at most this many.
    largest_complement: u64 = 100_000, least 0;

    /// How many first steps of a join are each planned to the end.
    most_join_starts: usize = 8, least 1;
    /// How many nested conditions may be tried as the source of a join. That search is exponential in their depth.
    nested_join_fuel: usize = 400, least 0;
    /// The same for comparisons that are restated as cases.
    most_restatements: usize = 200, least 0;
    /// And for universal conditions, each of which may use the other two again.
    most_divisions: usize = 24, least 0;
    /// Types with at most this many tuples are walked and tested. Solving a comparison for them would not pay.
    largest_walked_product: u64 = 64, least 0;
    /// A walk that is pruned by halving stops at parts of this many elements, which cost less to test than to halve.
    walked_part: u64 = 16, least 1;
    /// A term over one variable is tabulated, so that it can be inverted, only if its type has at most this many elements.
    largest_inverted_type: u64 = 1 << 24, least 0;
    /// A test of one variable is tabulated likewise only if it is expected to take at most this many steps.
    dearest_tabulated_test: u64 = 16, least 0;
    /// A join that depends on outer variables runs many times, so an index is charged to it as at most this many steps.
    dearest_shared_index: u64 = 200, least 0;
    /// A table is swept this often before it gets an index, since a few sweeps cost less than building one.
    most_sweeps: u32 = 32, least 0;
    /// A fixpoint marks its tuples in a bit set if its sort has at most this many, and else hashes them.
    most_marked_tuples: u64 = 1 << 26, least 0;

    /// How many plans are kept for one quantifier. Each is tried before a new one is made.
    most_kept_plans: usize = 32, least 0;

    /// How many subformulas the guard of one quantifier may look at. Nesting would make planning quadratic or worse.
    guard_fuel: usize = 200, least 0;
    /// The same for the rules of an inductive definition, where an exact guard saves a circuit.
    rule_fuel: usize = 2000, least 0;
    /// The same for each condition of a rule for bounds, of which there are many.
    bound_fuel: usize = 60, least 0;
    /// How many calls deep a guard follows definitions.
    deepest_inlining: usize = 12, least 0;

    /// The counts and sums in a guard get no tables before its quantifier has had more instances than this.
    most_untabulated_instances: u64 = 100_000, least 0;
    /// Such a table gets at most this many steps, which limits its memory.
    sum_table_work: u64 = 2_000_000, least 0;
    /// And these for each row of the data.
    sum_table_work_per_row: u64 = 32, least 0;

    /// Each set of unknown arguments could need its own variant of a definition, so it has at most this many.
    most_variants: usize = 8, least 0;

    /// A comprehension with free variables is listed for each of their values if it has at most this many members.
    most_listed_members: u64 = 1000, least 0;
    /// And only until it has been this many different relations, unless most of them come again.
    most_unshared_listings: u64 = 1000, least 0;
    /// A comprehension is dense if it is expected to have one tuple in this many. A test is taken to pass half of them.
    tuples_per_dense_member: u64 = 4, least 1;

    /// An inductive definition that is asked at a few values gets this many steps to be evaluated as a whole.
    eager_work: u64 = 100_000, least 0;
    /// And these for each row of the data.
    eager_work_per_row: u64 = 2, least 0;
    /// It is evaluated as a whole after all once it has been asked at one element in this many.
    elements_per_seed: u64 = 16, least 1;
    /// A rule with more alternatives than this is not factored. Listing them could take exponential time.
    most_alternatives: usize = 32, least 0;

    /// Bounds are optional, so a formula that is mostly ground facts is left to the solver.
    most_bound_rules: usize = 1000, least 0;
    /// How many subformulas are searched for such rules. Inlined definitions could make that exponential.
    most_bound_visits: usize = 20_000, least 0;
    /// A disjunction gives a rule for each part, with all the others as its condition, which is quadratic.
    widest_bound_disjunction: usize = 24, least 0;
    /// The most variables and conditions in one rule for bounds.
    deepest_bound_rule: usize = 40, least 0;
    /// An existential that no table narrows is searched for its only witness if it has at most this many instances.
    most_searched_witnesses: u64 = 1 << 12, least 0;
    /// A table of possible tuples may cost this many times what the cheapest does, and be listed in the same round.
    dearer_table: u64 = 4, least 1;
    /// And this many steps more.
    cheap_table: u64 = 10_000, least 0;
    /// Bounds may take this many steps for each that grounding would take without them. Theirs make no gates.
    bound_work_per_step: u64 = 2, least 1;
    /// And this many more, which nobody will notice.
    free_bound_work: u64 = 50_000, least 0;

    /// How many quantifiers and calls are looked at to estimate those steps. Past that they count as endless.
    most_estimated_parts: usize = 200, least 0;
    /// But never more than this. They only pay while they cost little beside reading the data.
    bound_work: u64 = 20_000_000, least 0;
    /// And the further steps for each row of the data.
    bound_work_per_row: u64 = 100, least 0;
    /// The searches for only witnesses get one step in this many, or the free ones, to fix their first tuple.
    steps_per_trial_step: u64 = 16, least 1;
    /// A quantified symbol with at most this many tuples is small: planning its bounds costs more than grounding it.
    small_symbol: u64 = 64, least 0;
    /// So is one whose body takes fewer steps than this.
    small_body: u64 = 4000, least 0;
    /// Only this many instances of a small symbol get bounds.
    bounded_instances: usize = 32, least 0;

    /// The atoms of a top-level symbol are numbered through a table over its whole sort, up to this size.
    most_dense_global: u64 = 1 << 22, least 0;
    /// The same for a quantified symbol, of which there may be many instances.
    most_dense_local: u64 = 64, least 0;
    /// This many quantified symbols count as top-level for that.
    first_local_symbols: usize = 16, least 0;
    /// Integer ranges above this size are kept as numbers, and never listed.
    largest_listed_range: u64 = 256, least 0;
    /// The same for the results of a function that is only ordered and added to, unless the translation is literal.
    largest_listed_magnitude: u64 = 16, least 0;

    /// Cases propagate better than bits, but two unknown terms have the product of their cases.
    most_case_pairs: usize = 400, least 0;
    /// The same for a sum or difference in an equation or under `abs`, unless the translation is literal.
    largest_pair_table: usize = 10_000, least 0;
    /// And for all of those together. A pair takes about 300 bytes in the solvers.
    most_tabulated_pairs: usize = 1_000_000, least 0;
    /// A call on unknown terms is ground once for each combination of their values, if there are at most this many.
    most_call_cases: u64 = 400, least 0;
    /// Or this many, if its definition joins on the one term that has many values.
    most_joined_cases: u64 = 1 << 22, least 0;
    /// An unknown term with at most this many cases meets a count case by case, each with its own counter.
    most_counted_cases: usize = 32, least 0;
    /// An unknown weight with at most this many cases is summed by cases, and else by its bits.
    most_summed_cases: usize = 3, least 0;
    /// The sum that a recursive term gives may have this many more terms than any that it has called for.
    most_terms_per_level: usize = 128, least 0;
    /// The gates for each input that a unary counter may take. It propagates better than an adder, which takes 8.
    most_unary_gates: usize = 96, least 0;
    /// Two sorted lists are merged by a totalizer unless that is this many times larger than a network.
    totalizer_advantage: usize = 2, least 0;
    /// "At most one" of this many is a clause for each pair, and else a ladder.
    largest_pairwise: usize = 6, least 0;
    /// More literals than this are given a gate before they are repeated in many clauses.
    longest_repeated_clause: usize = 2, least 0;

    /// A cycle in an inductive definition is unrolled up to this many gates, and else ranked.
    largest_unrolling: usize = 5_000, least 0;
    /// The same under a second-order quantifier, where ranks cost an alternation.
    largest_quantified_unrolling: usize = 500_000, least 0;

    /// Tests of single elements may take this many steps for each node and wire of the body that they are about.
    test_work_per_wire: usize = 40, least 0;
    /// And this many more.
    free_test_work: usize = 20_000, least 0;

    /// A quantifier's final size is not forecast before it has this many gates and literals.
    least_forecast_size: u64 = 1 << 20, least 0;
    /// Nor unless its recent instances point to this many. A smaller formula meets any limit soon enough.
    least_sampled_size: u64 = 500_000_000, least 0;
    /// Nor with fewer instances than this, of which a sample would be a large part.
    least_sampled_instances: u64 = 256, least 0;

    /// An engine looks at its budget and its turn after this much work, which is about half a millisecond.
    work_between_checkpoints: u64 = 50_000, least 1;
    /// The shortest turn in the portfolio, about 30 ms.
    least_slice: u64 = 3_000_000, least 1;
    /// An engine starts at most this many of batsat, and then takes our own solver.
    most_batsats: usize = 64, least 0;
    /// After this many results or new nodes, decision diagrams free the nodes that they no longer need.
    diagram_garbage: usize = 1 << 19, least 0;
    /// A formula with many blocks and at most this many universal variables is taken for a game.
    few_universals: usize = 64, least 0;
    /// One whose blocks are all this small is mostly searched as it is.
    small_block: usize = 6, least 0;

    /// The nested search is for formulas with at most this many blocks. More are a game.
    most_nested_blocks: usize = 8, least 0;
    /// And with at most this many levels, unless one of them asks for a smaller or larger set.
    most_unordered_levels: usize = 3, least 0;
    /// On one thread, the work of the portfolio for each hundred units of the nested search.
    rivals_share: u64 = 100, least 0;
    /// The same where a level asks for a smaller or larger set.
    rivals_of_order: u64 = 10, least 0;
    /// A level decides its wishes first for this many conflicts, and then looks for any model.
    wishful_conflicts: u64 = 1000, least 0;
    /// Or this many, where they only make a counterexample more general, and any will do after that.
    generalising_conflicts: u64 = 30, least 0;
    /// A listing learns all changes of one element once its models have taken more conflicts than this each.
    conflicts_per_model: u64 = 3, least 0;
    /// How many proposals of an inner level go for all its wishes, before the least steps towards them get their share.
    bold_openings: u32 = 24, least 0;
    /// Its lessons may take this many literals, beyond those of the level, before idle ones are first dropped.
    least_copied_literals: usize = 200_000, least 0;
    /// After this many lessons from its mirror, a challenge gives those of all changes of one element at once.
    changes_before_all: usize = 32, least 1;
    /// In a level with more challenges than this, none gets a mirror.
    most_mirrors: usize = 8, least 0;

    /// A model of one block is first looked for with no symmetry broken, for this much work.
    work_before_breaking: u64 = 10_000_000, least 0;
    /// After this many conflicts, mending the last model for new assumptions gives way to a search of the whole formula.
    conflicts_of_repair: u64 = 300, least 0;
    /// To break a symmetry, a swap of two elements compares at most this many atoms with their images.
    most_pairs_per_swap: usize = 300, least 1;
    /// And all swaps together this many.
    most_compared_pairs: usize = 30_000, least 0;
    /// The steps in which conditions are read to find an order for that.
    most_ordering_work: usize = 2_000_000, least 0;

    /// A game is evaluated for each value of the unknown constants that it reads, if those have at most this many.
    most_games_per_call: u64 = 4096, least 1;
    /// One with first-order moves is left to the grounder if that takes no more work than this, about 50 ms.
    work_before_stand_ins: u64 = 5_000_000, least 0;
    /// The grounder and the engines first try a game once the evaluator has done this much work on it.
    work_before_rival: u64 = 3_000_000, least 0;
    /// Their work for each hundred units of the evaluator.
    game_rivals_share: u64 = 12, least 0;
    /// The same where there is no opponent.
    puzzle_rivals_share: u64 = 100, least 0;
    /// Other threads join in after this much.
    work_before_helpers: u64 = 1_000_000, least 1;
    /// They are told of a position if its search is expected to take this much.
    least_shared_search: u64 = 5000, least 0;
    /// A turn first looks up all its moves if their searches are expected to take this much.
    least_glanced_search: u64 = 2000, least 0;
    /// A variable of a larger type than this takes its candidates from the data where it can.
    most_tried_elements: u64 = 8, least 0;
    /// A condition that takes more steps than this remembers its last value.
    largest_repeated_test: usize = 64, least 0;
    /// An inductive condition of at most this many steps gets a minimal reason where it is false.
    largest_cut_system: usize = 2000, least 0;
    /// The most entries of the table of positions, whatever the memory.
    most_positions: usize = 100_000_000, least 1;
    /// And the most memory for one thread's code and lessons.
    most_code_bytes: usize = 500_000_000, least 0;
    /// A shape keeps lessons once it has had this many results.
    outcomes_before_lessons: usize = 16, least 0;
    /// It keeps no more pages of them than this for one level.
    most_lesson_pages: usize = 256, least 0;
    /// A search that takes less work than this gets no place in the table.
    least_stored_search: u64 = 100, least 0;

    /// A sum with no more groups than this is given to the solver as clauses, if it takes no more of those either.
    most_sum_clauses: usize = 12, least 0;
    /// A table gets support clauses for its second term if a value of the first has on average at most this many partners.
    most_partners: usize = 32, least 0;
    /// The solver with propagators first changes between its two modes after this many conflicts.
    conflicts_per_mode: u64 = 1000, least 1;
    /// And first forgets clauses after this many.
    conflicts_per_forgetting: u64 = 1000, least 1;
    /// How often, beyond the number of bounds, one run of propagation may raise a bound.
    most_raises: u32 = 64, least 0;
    /// The shortest turn in the race for one block, about 10 ms.
    least_race_turn: u64 = 1_000_000, least 1;
    /// The share of the time for the solver that improves models, where CaDiCaL has 1.
    improving_share: u64 = 8, least 0;
    /// And for the one that raises the bound.
    proving_share: u64 = 8, least 0;
    /// CaDiCaL's share in finding a model of a formula that has functions, but no sum or fixpoint.
    functional_share: u64 = 2, least 0;
    /// And of one that has nothing but gates and clauses.
    clausal_share: u64 = 48, least 0;
    /// Its share in lowering a cost of few terms, where the sentences have no sum or fixpoint.
    small_cost_share: u64 = 6, least 0;
    /// CaDiCaL stays out of that race if it would need more gates than this for the sums and fixpoints.
    largest_lowering: u64 = 3_000_000, least 0;
    /// Giving a model its exact costs takes about a tenth of this for each wire, so the race goes on for so long before
    /// it hands over the next.
    rest_per_slack_wire: u64 = 250, least 0;
    /// After each better model, the search tries to make every term false for this many conflicts.
    greedy_conflicts: u64 = 100, least 0;
    /// Cores are first sought among the terms whose weights are within this factor of the heaviest.
    stratum_width: i128 = 100, least 2;
    /// From this many terms on, small cores are gathered many at a time.
    least_harvested_terms: usize = 1000, least 0;
    /// A core of more terms than this is not made smaller, which takes a search for each.
    largest_shrunk_core: usize = 64, least 0;
    /// Each such search gets this many conflicts.
    shrinking_conflicts: u64 = 100, least 1;

    /// A listing goes on within one search after this many models, if that solver has found the last of them.
    first_blocked_models: usize = 32, least 1;
    /// No solver gets more clauses than this for the models so far.
    most_blocked_models: usize = 4096, least 2;
    /// Consequences are asked for all at once this many times, and then one by one.
    most_joint_questions: usize = 32, least 0;
    /// The first turn of counting by decomposition.
    first_counting_steps: u64 = 100_000, least 1;

    /// Up to this many blocks times gates, each solver of `abstraction` also sees the inner blocks, as if they were
    /// on its side.
    largest_lookahead: usize = 3_000_000, least 0;
    /// `expansion` learns a strategy from this many answers. Each is one bit of a word.
    samples_per_lesson: usize = 64, least 1;
    /// `residual` plays a larger block as several moves. Its tables have room for no more.
    widest_move: usize = 6, least 1;
    /// It decides a position with this many variables by a truth table, which has room for no more.
    most_table_variables: usize = 10, least 0;
    /// `search` restarts after this many conflicts, and the root of all so far.
    conflicts_per_restart: u64 = 100, least 1;
    /// It first forgets learnt constraints when it has this many.
    first_most_learnt: usize = 4000, least 0;
    /// And keeps this many more after each time.
    more_learnt: usize = 500, least 1;

    /// The rules for circuits run for at most this many rounds.
    most_circuit_rounds: usize = 12, least 0;
    /// Gates are recovered only in this many of them, since that is the dearest rule.
    definition_rounds: usize = 3, least 0;
    /// How many conjunctions are kept as candidates to define one literal.
    most_conjunctions: usize = 4, least 0;
    /// The same for definitions that a truth table finds.
    most_tables: usize = 6, least 0;
    /// Those are sought among this many clauses of each sign, in pairs.
    most_table_clauses: usize = 40, least 0;
    /// A one-sided definition counts as cyclic if it depends on more variables than this.
    most_cycle_visits: usize = 2000, least 0;

    /// The rules for clauses run for at most this many rounds.
    most_clause_rounds: usize = 30, least 0;
    /// And only while a round removes one in this many literals or variables.
    least_round_gain: usize = 200, least 1;
    /// A clause is not tried for subsumption if even its rarest variable is in more clauses than this.
    most_subsumption_partners: usize = 2000, least 0;
    /// A longer clause is not tested for blocked literals.
    longest_blocked_clause: usize = 100, least 0;
    /// Nor is a literal whose complement is in more clauses than this.
    most_blocking_partners: usize = 100, least 0;
    /// The work for finding the hidden literals of one clause.
    hidden_literal_work: usize = 400, least 0;
    /// A variable is not eliminated if that takes more pairs of clauses than this.
    most_resolved_pairs: usize = 2500, least 0;
    /// Nor if a resolvent is longer than this.
    longest_resolvent: usize = 60, least 0;
    /// This many more clauses are a fair price for one variable less.
    spare_clauses: usize = 8, least 0;
    /// `elimination` resolves in one pass all variables that add twice the literals of the cheapest, and this many more.
    negligible_resolution: usize = 8, least 0;
    /// A universal variable is expanded if that adds at most this many literals.
    cheap_expansion: usize = 300, least 0;
    /// But only until the formula has this many times its size.
    expansion_growth: usize = 2, least 0;
    /// A whole block is expanded if the formula then has at most this many literals.
    affordable_expansion: usize = 400_000, least 0;
    /// And if the block has at most this many variables.
    largest_expanded_block: usize = 15, least 0;
    /// Between cheap expansions, the formula is simplified again once it has grown by one part in this many.
    resimplified_growth: usize = 10, least 1;

    /// `split` looks ahead on this many of the variables that most gates read.
    cube_candidates: usize = 48, least 0;
    /// And follows the units of each value for this many rounds.
    cube_propagation_rounds: usize = 4, least 0;
    /// The work that choosing the questions for all parts of a specification may take. Estimates get twice that.
    cutting_work: u64 = 200_000_000, least 0;

    /// The definition of a term is written in the place of its call, and a comparison with `min` or `max` is restated,
    /// if the result has about this many parts at most.
    largest_inlined_term: usize = 2000, least 0;
    /// `min` or `max` becomes a hidden function if that has at most this many cells.
    most_named_extremes: u64 = 10_000, least 0;
}

impl Tuning {
    /// The same, but that several blocks are left to the portfolio.
    pub fn without_nested_search(self) -> Tuning {
        Tuning { most_nested_blocks: 0, ..self }
    }

    /// The same, but that symmetry is broken from the start.
    pub fn breaking_at_once(self) -> Tuning {
        Tuning { work_before_breaking: 0, ..self }
    }

    /// The same, but that the grounder and the engines only get a game once the evaluator has given up, and that it
    /// keeps its lessons.
    pub fn leaving_games_to_the_evaluator(self) -> Tuning {
        let most_code_bytes = Tuning::default().most_code_bytes;
        Tuning { work_before_stand_ins: 0, work_before_rival: u64::MAX, most_code_bytes, ..self }
    }

    pub(crate) fn most_test_work(&self, body_size: usize) -> usize {
        self.free_test_work + self.test_work_per_wire * body_size
    }

    /// Whether terms and tests over a type of this many elements are worth a table.
    pub(crate) fn tabulates(&self, elements: u64) -> bool {
        self.largest_walked_product < elements && elements <= self.largest_inverted_type
    }
}
