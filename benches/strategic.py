#!/usr/bin/env python3
"""Compare soq's formulas for Strategic Companies with a direct encoding, reconstructed after QBFLIB's."""

import argparse
import re
import tempfile
import time
from pathlib import Path

from measuring import Run, fastest, generate, heading, row, run, soq


def direct_encoding(facts: str, firms: int) -> str:
    """Company c is variable c, and its primed copy c + firms."""

    def rows(name: str) -> list[list[int]]:
        return [[int(cell) for cell in row.split(",")] for row in re.findall(rf"^{name}\((.*)\)\.$", facts, re.M)]

    makers: dict[int, set[int]] = {}
    for good, firm in rows("makes"):
        makers.setdefault(good, set()).add(firm)
    conditions = [sorted(makes) for makes in makers.values()]
    conditions += [[firm, *sorted({-owner for owner in owners})] for firm, *owners in rows("controls")]
    companies = range(1, firms + 1)
    # The primed set breaks a condition, or is no subset, or is the whole set. Each flaw is a list of clauses.
    flaws = [[[-lit - firms if lit > 0 else firms - lit] for lit in condition] for condition in conditions]
    flaws += [[[firm + firms], [-firm]] for firm in companies]
    flaws.append([[-firm, firm + firms] for firm in companies])
    auxiliaries = range(2 * firms + 1, 2 * firms + 1 + len(flaws))
    clauses = [[1], [2], *conditions, list(auxiliaries)]
    clauses += [[-auxiliary, *clause] for auxiliary, flaw in zip(auxiliaries, flaws) for clause in flaw]
    prefix = [["e", *companies], ["a", *(firm + firms for firm in companies)], ["e", *auxiliaries]]
    lines = [" ".join(map(str, line)) for line in prefix] + [" ".join(map(str, clause)) for clause in clauses]
    return f"p cnf {auxiliaries[-1]} {len(clauses)}\n" + "".join(f"{line} 0\n" for line in lines)


def size(formula: Path) -> tuple[int, int]:
    """Clauses and literals, or gates and their inputs."""
    lines = [line for line in formula.read_text().splitlines() if re.match(r"-?\d", line)]
    return len(lines), sum(len(re.findall(r"\d+", line)) - 1 for line in lines)


def spell(done: Run) -> str:
    return f"{done.seconds:.2f}" if done.is_answer else "–"


def compare(program: str, folder: Path, firms: int, limit: float) -> None:
    source, twin = generate(folder, "strategic", firms)
    direct, started = folder / "direct.qdimacs", time.perf_counter()
    direct.write_text(direct_encoding(twin.read_text(), firms))
    formulas = [("direct", direct, time.perf_counter() - started)]
    for kind in ("qdimacs", "qcir"):
        path = folder / f"soq.{kind}"
        formulas.append(
            (f"soq, {kind.upper()}", path, fastest([program, "ground", str(source), "-o", str(path)]).seconds)
        )
    answers = set()
    for name, path, seconds in formulas:
        peer = run(["depqbf", str(path)], limit=limit) if path.suffix == ".qdimacs" else None
        own = run([program, "solve", str(path)], limit=limit)
        row(firms, name, f"{seconds:.3f}", *size(path), spell(peer) if peer else "", spell(own))
        answers |= {done.code for done in (peer, own) if done and done.is_answer}
    assert len(answers) <= 1, "the answers differ"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[20, 50, 100, 150])
    parser.add_argument("--limit", type=float, default=10, help="seconds for each solver")
    arguments, program = parser.parse_args(), soq()
    heading("Companies", "Encoding", "Writing, s", "Clauses or gates", "Literals", "DepQBF, s", "soq, s")
    with tempfile.TemporaryDirectory() as folder:
        for firms in arguments.sizes:
            compare(program, Path(folder), firms, arguments.limit)


if __name__ == "__main__":
    main()
