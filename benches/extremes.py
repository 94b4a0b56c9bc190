#!/usr/bin/env python3
"""Times objectives with `min{…}` and `max{…}`, beside the same with a bound that is written by hand.

Usage: extremes.py [PROBLEM]...

Each time is the geometric mean over five random tables, of the least processor time of several runs on one thread.
The exit code is 1 if the two optima differ.
"""

import math
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

import measuring
import notation

SEEDS = 5
Table = list[list[int]]


def prices(rows: int, columns: int, dearest: int) -> Callable[[Random], Table]:
    return lambda rng: [[rng.randint(1, dearest) for _ in range(columns)] for _ in range(rows)]


def distances(count: int) -> Callable[[Random], Table]:
    def table(rng: Random) -> Table:
        points = [(rng.uniform(0, 700), rng.uniform(0, 700)) for _ in range(count)]
        return [[int(math.dist(one, other)) for other in points] for one in points]

    return table


@dataclass
class Problem:
    """Its text may read the table as `c :: (X, Y) -> Int`."""

    table: Callable[[Random], Table]
    sentences: str
    short: str
    by_hand: str


def least_greatest(binders: str, term: str, most: int) -> tuple[str, str]:
    return f"minimize max{{{binders} : {term}}}.", f"b :: {{0..{most}}}\nforall {binders} : {term} <= b.\nminimize b."


def greatest_least(binders: str, term: str, most: int) -> tuple[str, str]:
    return f"maximize min{{{binders} : {term}}}.", f"b :: {{0..{most}}}\nforall {binders} : {term} >= b.\nmaximize b."


def around_least_gap(objective: str) -> tuple[str, str]:
    """`objective` has `GAP` for the least distance between two open sites."""
    pairs = "x in open, y in open where x < y"
    bound = f"b :: {{0..1000}}\nforall {pairs} : c(x, y) >= b.\n"
    return objective.replace("GAP", f"min{{{pairs} : c(x, y)}}"), bound + objective.replace("GAP", "b")


def in_groups(name: str) -> str:
    return f"{name}{{x :: X where f(x) = y : c(x, y)}}"


ASSIGNMENT = "f :: X -> Y\ndistinct{x :: X : f(x)}."
SITES = "open :: (X)\n|open| = 6."
SMALL_GROUPS = "f :: X -> Y\nforall y :: Y : count{x :: X : f(x) = y} <= 6."
ABOVE_GROUPS = "b :: Y -> {0..100}\nforall x :: X, y :: Y : f(x) = y => c(x, y) <= b(y).\n"
BELOW_GROUPS = "a :: Y -> {0..100}\nforall x :: X, y :: Y : f(x) = y => c(x, y) >= a(y).\n"
PROBLEMS = {
    "bottleneck": Problem(prices(100, 100, 1000), ASSIGNMENT, *least_greatest("x :: X", "c(x, f(x))", 1000)),
    "weakest_link": Problem(prices(100, 100, 1000), ASSIGNMENT, *greatest_least("x :: X", "c(x, f(x))", 1000)),
    "makespan": Problem(
        prices(22, 4, 100), "f :: X -> Y", *least_greatest("y :: Y", "sum{x :: X where f(x) = y : c(x, y)}", 2200)
    ),
    "clusters": Problem(
        distances(40), "f :: X -> {1..4}", *least_greatest("x, y :: X where x < y & f(x) = f(y)", "c(x, y)", 1000)
    ),
    "dispersion": Problem(distances(60), SITES, *around_least_gap("maximize GAP.")),
    "rent": Problem(distances(50), SITES, *around_least_gap("maximize 10 * GAP - sum{x in open : c(x, 1)}.")),
    "bonus": Problem(distances(60), SITES, *around_least_gap("maximize if open(1) then GAP + 20 else GAP.")),
    "spread": Problem(
        prices(30, 30, 300),
        ASSIGNMENT,
        "minimize max{x :: X : c(x, f(x))} - min{x :: X : c(x, f(x))}.",
        "a :: {1..300}\nb :: {1..300}\nforall x :: X : a <= c(x, f(x)) & c(x, f(x)) <= b.\nminimize b - a.",
    ),
    "batches": Problem(
        prices(60, 10, 100),
        "f :: X -> Y\nforall y :: Y : exists x :: X : f(x) = y.",
        f"minimize sum{{y :: Y : {in_groups('max')}}}.",
        ABOVE_GROUPS.replace("0..", "1..") + "minimize sum{y :: Y : b(y)}.",
    ),
    "idle_ovens": Problem(
        prices(30, 8, 100),
        SMALL_GROUPS,
        f"minimize sum{{y :: Y : {in_groups('max')}}}.",
        ABOVE_GROUPS + "minimize sum{y :: Y : b(y)}.",
    ),
    "shifts": Problem(
        prices(16, 4, 100),
        SMALL_GROUPS,
        f"minimize sum{{y :: Y : {in_groups('max')} - {in_groups('min')}}}.",
        ABOVE_GROUPS + BELOW_GROUPS + "forall y :: Y : a(y) <= b(y).\nminimize sum{y :: Y : b(y) - a(y)}.",
    ),
    "worst_attack": Problem(
        prices(20, 20, 30),
        "safe :: (X)\n|safe| <= 6.\ndefine loss(R :: (X)) := sum{x in R - safe, y in R - safe where x <= y : c(x, y)}.",
        *least_greatest("R <= X where |R| <= 3", "loss(R)", 180),
    ),
    "worst_prices": Problem(
        prices(26, 2, 30),
        "bought :: (X)\n|bought| = 8.\n"
        "define bill(R :: (X)) := sum{x in bought : c(x, 1)} + sum{x in bought * R : c(x, 2)}.",
        *least_greatest("R <= X where |R| <= 3", "bill(R)", 330),
    ),
}


def as_facts(table: Table) -> str:
    return "".join(f"c({x},{y},{value}).\n" for x, row in enumerate(table, 1) for y, value in enumerate(row, 1))


def compare(soq: str, problem: Problem, seed: int, scratch: Path) -> tuple[list[float], set[str | None]]:
    table, forms = problem.table(Random(seed)), [scratch / "by_hand.soq", scratch / "short.soq"]
    declarations = f"type X = {{1..{len(table)}}}\ntype Y = {{1..{len(table[0])}}}\ngiven c :: (X, Y) -> Int"
    for path, objective in zip(forms, (problem.by_hand, problem.short), strict=True):
        path.write_text(f"{declarations}\n{problem.sentences}\n{objective}\n")
    (scratch / "data.lp").write_text(as_facts(table))
    return notation.compare(soq, forms, [str(scratch / "data.lp")], "optimise", enough_seconds=1.5)


def main(*chosen: str) -> int:
    soq, is_wrong = measuring.soq(), False
    measuring.heading("Problem", "By hand, s", "Short, s", "Ratio", "Optima")
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen or PROBLEMS:
            runs = [compare(soq, PROBLEMS[name], seed, Path(scratch)) for seed in range(SEEDS)]
            by_hand, short = (statistics.geometric_mean(times[form] for times, _ in runs) for form in (0, 1))
            differs = any(len(answers - {None}) > 1 for _, answers in runs)
            is_wrong |= differs
            outcome = "WRONG" if differs else "undecided" if any(None in answers for _, answers in runs) else "equal"
            measuring.row(name, f"{by_hand:.3f}", f"{short:.3f}", short / by_hand, outcome)
    return int(is_wrong)


if __name__ == "__main__":
    sys.exit(__doc__ if "--help" in sys.argv else main(*sys.argv[1:]))
