#!/usr/bin/env python3
"""Split formulas, solve the parts one after the other on one thread, and print the total and the longest time."""

import argparse
import shlex
import subprocess
import tempfile
from pathlib import Path

from measuring import heading, row, run, soq


def measure(program: str, inputs: list[str], parts: int) -> tuple[str, str]:
    """The times, and the joined verdict."""
    with tempfile.TemporaryDirectory() as parent:
        folder = Path(parent, "jobs")
        subprocess.run(
            [program, "split", *inputs, "--parts", str(parts), "-o", folder], check=True, capture_output=True
        )
        files = sorted(folder.glob("part-*"))
        times = [run([program, "solve", str(file), "--threads", "1"], Path(f"{file}.out")).seconds for file in files]
        joined = subprocess.run([program, "join", folder, "--output-format", "text"], capture_output=True, text=True)
        return f"{sum(times):.1f} / {max(times):.1f}", joined.stdout.split()[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+", help="the files and flags of one problem, as one word")
    arguments, program, counts = parser.parse_args(), soq(), (1, 4, 16, 64)
    heading("Input", "Answer", *(f"{parts} parts" for parts in counts))
    for inputs in arguments.inputs:
        times, verdicts = zip(*(measure(program, shlex.split(inputs), parts) for parts in counts))
        assert len(set(verdicts)) == 1, "the answers differ"
        row(inputs, verdicts[0], *times)


if __name__ == "__main__":
    main()
