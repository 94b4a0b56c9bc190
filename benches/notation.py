#!/usr/bin/env python3
"""Times the race's problems in the short forms, beside the same problems written out.

Usage: notation.py [PROBLEM]...

The short ones are in `race/short`. Each time is the least processor time of several runs, taken in turn.
The exit code is 1 if an answer is wrong.
"""

import csv
import runpy
import sys
import tempfile
from pathlib import Path

import measuring
import race

LEAST_RUNS, MOST_RUNS = 3, 25


def compare(
    soq: str, specifications: list[Path], inputs: list[str], task: str, enough_seconds: float = 6
) -> tuple[list[float], set[str | None]]:
    """The best time of each, and all the answers that were given."""
    times: list[list[float]] = [[] for _ in specifications]
    answers = set()
    while len(times[0]) < LEAST_RUNS or (len(times[0]) < MOST_RUNS and sum(map(sum, times)) < enough_seconds):
        for own, specification in zip(times, specifications, strict=True):
            seconds, answer, _ = race.ask_soq(soq, [str(specification), *inputs], task)
            own.append(seconds)
            answers.add(answer)
    return [min(own) for own in times], answers


def main(*chosen: str) -> int:
    soq, folder = measuring.soq(), measuring.HERE / "race"
    makers = runpy.run_path(str(folder / "instances.py"))
    problems = set(chosen) or {path.stem for path in (folder / "short").iterdir()}
    with open(folder / "rows.tsv") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["problem"] in problems]
    is_wrong = False
    measuring.heading("Problem", "Instance", "Written out, s", "Short, s", "Ratio", "Answer")
    with tempfile.TemporaryDirectory() as scratch:
        for row in rows:
            specifications = [own / f"{row['problem']}.soq" for own in (folder, folder / "short")]
            inputs = race.inputs_of(row, folder, makers, Path(scratch))
            (long, short), answers = compare(soq, specifications, inputs, row["task"])
            given = (answers | {row["answer"]}) - {None, "-"}
            is_wrong |= len(given) > 1
            outcome = "WRONG" if len(given) > 1 else "undecided" if None in answers else row["answer"]
            measuring.row(row["problem"], row["instance"], f"{long:.3f}", f"{short:.3f}", short / long, outcome)
    return int(is_wrong)


if __name__ == "__main__":
    sys.exit(__doc__ if "--help" in sys.argv else main(*sys.argv[1:]))
