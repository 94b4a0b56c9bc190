#!/usr/bin/env python3
"""Solve workloads with soq and their twins with clingo, in turn. clingo also checks each model of soq's."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from measuring import fastest, generate, heading, row, soq

SYMBOLS = {"strategic": ("keep", 1), "reachability": ("r", 2)}
WORKLOADS = [f"strategic:100:{seed}" for seed in range(1, 6)] + ["reachability:20:1", "reachability:40:1"]


def models_of_soq(printed: str, symbol: str) -> set[frozenset[str]]:
    models = json.loads(printed)["models"]
    return {frozenset(f"{symbol}({','.join(map(str, row))})" for row in model[symbol]) for model in models}


def models_of_clingo(twin: Path, family: str, more: str = "") -> set[frozenset[str]]:
    program = twin.read_text() + more + "#show {}/{}.".format(*SYMBOLS[family])
    lines = subprocess.run(["clingo", "-V0", "-n0"], input=program, capture_output=True, text=True).stdout.splitlines()
    assert lines[-1].endswith("SATISFIABLE")
    return {frozenset(line.split()) for line in lines[:-1]}


def race(program: str, folder: Path, name: str) -> None:
    family, size, seed = name.split(":")
    (source, twin), output = generate(folder, family, int(size), int(seed)), folder / "answer"
    own = fastest([program, "solve", str(source), "--output-format", "json"], output)
    peer = fastest(["clingo", str(twin)], codes=(10, 20, 30))
    models = models_of_soq(output.read_text(), SYMBOLS[family][0])
    assert bool(models) == (peer.code != 20), "the answers differ"
    for model in models:
        assert models_of_clingo(twin, family, "".join(f":- not {atom}.\n" for atom in model)) == models
    row(f"{family} {size}, seed {seed}", own.seconds, peer.seconds, peer.seconds / own.seconds)


def compare_all_models(program: str, folder: Path) -> None:
    counts = []
    for size, seed in ((size, seed) for size in (12, 20) for seed in range(1, 11)):
        source, twin = generate(folder, "strategic", size, seed)
        printed = subprocess.check_output([program, "solve", str(source), "-n0", "--output-format", "json"], text=True)
        assert models_of_soq(printed, "keep") == models_of_clingo(twin, "strategic"), source.name
        counts.append(len(models_of_soq(printed, "keep")))
    print(f"\nThe sets of models agree on strategic 12 and 20, seeds 1 to 10. Their sizes: {counts}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=WORKLOADS, metavar="FAMILY:SIZE:SEED")
    arguments, program = parser.parse_args(), soq()
    heading("Workload", "soq, s", "clingo, s", "Times faster")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.workloads:
            race(program, Path(folder), name)
        compare_all_models(program, Path(folder))


if __name__ == "__main__":
    main()
