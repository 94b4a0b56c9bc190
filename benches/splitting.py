#!/usr/bin/env python3
"""Solve problems of the race whole and in parts, each on one thread, and print the total and the longest time."""

import argparse
import json
import runpy
import subprocess
import tempfile
from pathlib import Path

from measuring import HERE, heading, row, run, soq
from race import inputs_of

PROBLEMS = ["queens n=14 --count", "clique connected:210:12000", "subgraph pattern:22:76:100:1250"]


def answer_in(printed: str) -> str:
    said = json.loads(printed)
    assert said["result"] != "unknown" and said.get("optimal", True), "it is not decided"
    return str(said.get("count") or said.get("objective", [said["result"]])[0])


def measure(program: str, problem: str, parts: int, form: str, scratch: Path) -> None:
    name, *words = problem.split()
    question = [word for word in words if word.startswith("--")]
    instance = {"instance": " ".join(word for word in words if word not in question)}
    makers = runpy.run_path(str(HERE / "race/instances.py"))
    inputs = [str(HERE / f"race/{name}.soq"), *inputs_of(instance, HERE / "race", makers, scratch), *question]
    folder, printed = str(scratch / "jobs"), scratch / "printed"

    whole = run([program, "solve", *inputs, "--threads=1", "--output-format=json"], printed).seconds
    answer = answer_in(printed.read_text())
    splitting = run([program, "split", *inputs, "--parts", str(parts), "--format", form, "-o", folder]).seconds
    pending = subprocess.check_output([program, "join", folder, "--pending"], text=True).split()
    times = [run([program, "job", folder, part]).seconds for part in pending]
    joined = subprocess.check_output([program, "join", folder, "--output-format=json"], text=True)
    assert answer_in(joined) == answer, "the answers differ"
    row(problem, answer, whole, splitting, len(times), sum(times), max(times), f"{max(times) / whole:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=PROBLEMS, help="a problem with its instance, as one word")
    parser.add_argument("--parts", type=int, default=64)
    parser.add_argument("--format", default="soq")
    arguments, program = parser.parse_args(), soq()
    heading("Problem", "Answer", "Whole, s", "Splitting, s", "Parts", "All parts, s", "Longest, s", "Longest / whole")
    for problem in arguments.problems:
        with tempfile.TemporaryDirectory() as scratch:
            measure(program, problem, arguments.parts, arguments.format, Path(scratch))


if __name__ == "__main__":
    main()
