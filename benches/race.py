#!/usr/bin/env python3
"""Race problems, stated as their definitions read, against clingo on an expert's encoding.

Usage: race.py [GROUP or PROBLEM]...

The folder `race` has rows.tsv, instances.py, PROBLEM.soq and, where ASP suits the problem, PROBLEM.lp.
Both sides get one thread and CAP seconds of processor time. Answers must agree, and clingo must accept soq's model and its cost.
Times count as at least FLOOR. The last line is the summary; the exit code is 1 if an answer is wrong.
"""

import csv
import json
import math
import os
import random
import resource
import runpy
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from typing import Any

import measuring

CAP, FLOOR = 10, 0.1
Row = dict[str, str]
Model = dict[str, Any]


def timed(command: list[str]) -> tuple[float, Any]:
    """Processor seconds, and the JSON that the command printed, if it came to an end."""

    def cap() -> None:
        for kind, most in ((resource.RLIMIT_CPU, CAP), (resource.RLIMIT_CORE, 0)):
            resource.setrlimit(kind, (most, most))

    with tempfile.TemporaryFile() as out:
        child = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL, preexec_fn=cap)
        _, status, usage = os.wait4(child.pid, 0)
        out.seek(0)
        try:
            return usage.ru_utime + usage.ru_stime, json.load(out) if os.WIFEXITED(status) else None
        except ValueError:
            return CAP, None


def ask_soq(soq: str, inputs: list[str], task: str) -> tuple[float, str | None, Model]:
    seconds, said = timed([soq, "solve", *inputs, "--threads=1", "--output-format=json", f"-n{int(task != 'count')}"])
    if (
        not said
        or said["result"] == "unknown"
        or said.get("optimal") is False
        or task == "count"
        and not said["complete"]
    ):
        return CAP, None, {}
    if task == "count":
        return seconds, str(len(said["models"])), (said["models"] or [{}])[-1]
    if said["result"] == "unsat":
        return seconds, "unsat", {}
    model = said["models"][0]
    if task == "optimise":
        return seconds, str(abs(said["objective"][0])), model
    return seconds, fingerprint(atoms(model)) if task == "tuples" else "sat", model


def atoms(model: Model) -> list[str]:
    return [
        f"{name}({','.join(map(str, row))})" for name, rows in model.items() if isinstance(rows, list) for row in rows
    ]


def fingerprint(true_atoms: list[str]) -> str:
    return f"{len(true_atoms)}:{zlib.crc32(' '.join(sorted(true_atoms)).encode()):08x}"


def ask_clingo(inputs: list[str], task: str) -> tuple[float, str | None]:
    seconds, said = timed(["clingo", *inputs, "--outf=2", "0" if task == "count" else "--quiet=1"])
    if not said or said["Result"] == "UNKNOWN":
        return CAP, None
    if task == "count":
        return seconds, str(said["Models"]["Number"])
    if said["Result"] == "UNSATISFIABLE":
        return seconds, "unsat"
    last = said["Call"][0]["Witnesses"][-1]
    if task == "optimise":
        return seconds, str(abs(last["Costs"][0]))
    return seconds, fingerprint(last["Value"]) if task == "tuples" else "sat"


def clingo_accepts(inputs: list[str], model: Model, answer: str, task: str) -> bool:
    """Pins each relation and function to soq's value. The twins use the same names."""
    lines = [f"pinned({atom}). :- not {atom}." for atom in atoms(model)]
    for name, arity in (
        (name, arity) for name, rows in model.items() if isinstance(rows, list) for arity in range(1, 5)
    ):
        atom = f"{name}({','.join(f'X{i}' for i in range(arity))})"
        lines.append(f":- {atom}, not pinned({atom}).")
    command = ["clingo", *inputs, "-", "--outf=2", "--quiet=1", f"--time-limit={6 * CAP}"]
    said = json.loads(subprocess.run(command, input="\n".join(lines), capture_output=True, text=True).stdout)
    found = said["Call"][0].get("Witnesses", [])
    return bool(found) and (task != "optimise" or str(abs(found[-1]["Costs"][0])) == answer)


def inputs_of(row: Row, folder: Path, makers: dict[str, Any], scratch: Path) -> list[str]:
    """The arguments that give the row's instance. Data that is made for it is written to `scratch`."""
    inputs = []
    for word in row["instance"].split():
        if "=" in word:
            inputs += ["-c", word]
        elif ":" in word:
            maker, *numbers = word.split(":")
            (scratch / "data.lp").write_text(makers[maker](random.Random(word), *map(int, numbers)))
            inputs.append(str(scratch / "data.lp"))
        else:
            inputs.append(str(folder / word))
    return inputs


def race(soq: str, folder: Path, row: Row, makers: dict[str, Any], scratch: Path) -> tuple[float, float | None, str]:
    """soq's seconds, clingo's if it runs, and the outcome."""
    problem, task, inputs = row["problem"], row["task"], inputs_of(row, folder, makers, scratch)
    seconds, answer, model = ask_soq(soq, [str(folder / f"{problem}.soq"), *inputs], task)
    twin, peer_seconds, expected = [str(folder / f"{row['twin']}.lp"), *inputs], None, {row["answer"]}
    if row["twin"] != "-":
        flags = [] if row["clingo_flags"] == "-" else row["clingo_flags"].split()
        peer_seconds, peer_answer = ask_clingo(twin + flags, task)
        expected.add(peer_answer or "-")
    expected.discard("-")
    if answer is None:
        return CAP, peer_seconds, f"undecided ({'/'.join(sorted(expected))})"
    if expected - {answer}:
        return seconds, peer_seconds, f"WRONG: {answer}, not {'/'.join(sorted(expected))}"
    is_right = makers.get(f"is_right_{problem}")
    if model and is_right and not is_right(Path(inputs[0]).read_text(), model, answer):
        return seconds, peer_seconds, "WRONG: the model is none"
    if model and row["twin"] != "-" and task != "tuples" and not clingo_accepts(twin, model, answer, task):
        return seconds, peer_seconds, "WRONG: clingo rejects the model"
    return seconds, peer_seconds, answer


def main(*chosen: str) -> int:
    soq, folder = measuring.soq(), measuring.HERE / "race"
    makers = runpy.run_path(str(folder / "instances.py"))
    with open(folder / "rows.tsv") as table:
        rows = [
            row
            for row in csv.DictReader(table, delimiter="\t")
            if not chosen or {row["group"], row["problem"]} & set(chosen)
        ]
    ratios, outcomes = [], []
    measuring.heading("Problem", "Instance", "soq, s", "clingo, s", "Answer")
    with tempfile.TemporaryDirectory() as scratch:
        for row in rows:
            seconds, peer, outcome = race(soq, folder, row, makers, Path(scratch))
            outcomes.append(outcome)
            ratios += [max(seconds, FLOOR) / max(peer, FLOOR)] if peer is not None else []
            measuring.row(row["problem"], row["instance"], seconds, "" if peer is None else peer, outcome)
    wrong, undecided = (sum(outcome.startswith(word) for outcome in outcomes) for word in ("WRONG", "undecided"))
    mean = math.exp(sum(map(math.log, ratios)) / len(ratios)) if ratios else 0
    print(
        f"{len(rows) - undecided - wrong} of {len(rows)} decided, {wrong} wrong; time over clingo's: mean {mean:.2f}, worst {max(ratios, default=0):.1f}"
    )
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(__doc__ if "--help" in sys.argv else main(*sys.argv[1:]))
