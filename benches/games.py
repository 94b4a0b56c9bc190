#!/usr/bin/env python3
"""Time the gallery's Hex on a table of positions beside DepQBF, and its chromatic number on a table of graphs beside clingo.

Usage: games.py HEX.tsv GRAPHS.tsv

Each table has a folder of its own name beside it, with the files. The first has the columns `file`, `moves` and
`first_player_wins`, and the second `file` and `chromatic_number`. DepQBF gets soq's QDIMACS, whose writing is not counted.
"""

import csv
import json
import sys
import tempfile
from pathlib import Path

import measuring

CAP = 10
EXAMPLES = measuring.HERE.parent / "examples"
# An expert's: the colours in use are the first ones, and each comes after the one before it.
COLOURING = """
colour(1..30).
1 { has(X, C) : colour(C) } 1 :- node(X).
:- edge(X, Y), has(X, C), has(Y, C).
by(X, C) :- has(X, C).
by(X + 1, C) :- by(X, C), node(X + 1).
:- has(X, C), C > 1, not by(X - 1, C - 1).
#minimize { 1, C : has(X, C) }.
"""


def rows(table: Path) -> list[tuple[Path, dict[str, str]]]:
    with table.open() as lines:
        return [(table.with_suffix("") / row["file"], row) for row in csv.DictReader(lines, delimiter="\t")]


def report(problem: str, solver: str, runs: list[measuring.Run]) -> None:
    times = [run.seconds for run in runs if run.seconds < CAP]
    measuring.row(problem, solver, f"{len(times)} of {len(runs)}", max(times, default=0.0), sum(times))


def checked(command: list[str], key: str, expected: object, scratch: Path) -> measuring.Run:
    run = measuring.run([*command, "--output-format=json"], scratch / "answer", CAP)
    if run.seconds < CAP and json.loads((scratch / "answer").read_text())[key] != expected:
        sys.exit(f"{' '.join(command)} does not give {expected}")
    return run


def hex_positions(soq: str, table: Path, scratch: Path) -> None:
    runs: dict[str, list[measuring.Run]] = {"soq": [], "soq, two threads": [], "DepQBF": []}
    for file, row in rows(table):
        inputs, wins = (
            [str(EXAMPLES / "hex.soq"), str(file), "-c", f"moves={row['moves']}"],
            row["first_player_wins"] == "true",
        )
        for threads, solver in ((1, "soq"), (2, "soq, two threads")):
            command = [soq, "solve", *inputs, f"--threads={threads}"]
            runs[solver].append(checked(command, "result", "sat" if wins else "unsat", scratch))
        measuring.run([soq, "ground", *inputs], scratch / "hex.qdimacs")
        runs["DepQBF"].append(measuring.run(["depqbf", str(scratch / "hex.qdimacs")], limit=CAP))
    for solver, own in runs.items():
        report("Hex", solver, own)


def graphs(soq: str, table: Path, scratch: Path) -> None:
    runs: dict[str, list[measuring.Run]] = {"soq": [], "clingo": []}
    for file, row in rows(table):
        command = [soq, "solve", str(EXAMPLES / "chromatic_number.soq"), str(file), "--threads=1"]
        runs["soq"].append(checked(command, "objective", [int(row["chromatic_number"])], scratch))
        lines = [line.split() for line in file.read_text().splitlines()]
        facts = [f"node(1..{words[2]})." for words in lines if words[:1] == ["p"]]
        facts += [f"edge({words[1]}, {words[2]})." for words in lines if words[:1] == ["e"]]
        (scratch / "graph.lp").write_text(COLOURING + "\n".join(facts))
        runs["clingo"].append(measuring.run(["clingo", str(scratch / "graph.lp"), "--quiet"], limit=CAP))
    for solver, own in runs.items():
        report("chromatic number", solver, own)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    measuring.heading("Problem", "Solver", f"Within {CAP} s", "Slowest of those, s", "Those in all, s")
    with tempfile.TemporaryDirectory() as folder:
        hex_positions(measuring.soq(), Path(sys.argv[1]), Path(folder))
        graphs(measuring.soq(), Path(sys.argv[2]), Path(folder))
