#!/usr/bin/env python3
"""Run a folder of QDIMACS and QCIR files through some solvers, and count what each decides."""

import argparse
import csv
import gzip
import shlex
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measuring import Run, heading, row, run, soq

KINDS = (".qdimacs", ".qcir")


def kind(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def attempt(command: list[str], path: Path, limit: float) -> Run:
    """Every solver gets a plain file, since few read gzip."""
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "formula" + kind(path))
        plain.write_bytes(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
        return run([*command, str(plain)], limit=limit)


def report(results: list[list[str]], plot: Path | None) -> None:
    """Each result is a solver, a file, an exit code and seconds."""
    answers = [result for result in results if result[2] in ("10", "20")]
    solvers = list(dict.fromkeys(result[0] for result in results))
    totals = [len({file for _, file, *_ in results if kind(Path(file)) == ending}) for ending in KINDS]
    heading("Solver", *(f"{ending[1:].upper()}, of {total}" for ending, total in zip(KINDS, totals)))
    for solver in solvers:
        row(
            solver,
            *(sum(name == solver and kind(Path(file)) == ending for name, file, *_ in answers) for ending in KINDS),
        )
    if plot:
        from plots import cactus

        cactus(plot, {solver: [float(answer[3]) for answer in answers if answer[0] == solver] for solver in solvers})
    true, false = ({answer[1] for answer in answers if answer[2] == code} for code in ("10", "20"))
    if true & false:
        sys.exit(f"The solvers disagree on {', '.join(sorted(true & false))}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("solvers", nargs="*", default=["soq solve"], help="commands that exit with 10 or 20")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each formula")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--log", type=Path, help="add each run to this table, and skip those that it has")
    parser.add_argument("--plot", type=Path, help="write a cactus plot; needs matplotlib")
    arguments, program = parser.parse_args(), soq()
    files = sorted(path for path in arguments.folder.rglob("*") if kind(path) in KINDS)
    with arguments.log.open("a+", buffering=1) if arguments.log else tempfile.TemporaryFile("w+") as log:
        log.seek(0)
        results = list(csv.reader(log, delimiter="\t"))

        def measure(solver: str, path: Path) -> list[str]:
            first, *rest = shlex.split(solver)
            done = attempt([program if first == "soq" else first, *rest], path, arguments.limit)
            return [solver, str(path), str(done.code), f"{done.seconds:.3f}"]

        known = {(solver, file) for solver, file, *_ in results}
        runs = [(solver, path) for solver in arguments.solvers for path in files if (solver, str(path)) not in known]
        for result in ThreadPoolExecutor(arguments.jobs).map(lambda pair: measure(*pair), runs):
            csv.writer(log, delimiter="\t", lineterminator="\n").writerow(result)
            results.append(result)
    report(results, arguments.plot)


if __name__ == "__main__":
    main()
