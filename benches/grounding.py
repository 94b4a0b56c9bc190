#!/usr/bin/env python3
"""Ground each workload with soq and its twin with gringo, in turn, and print the ratios."""

import argparse
import random
import statistics
import tempfile
from pathlib import Path

from measuring import fastest, generate, heading, row, soq
from workloads import graph, table

WORKLOADS = "colouring:100000 closure:2000 strategic:20000 triangles:20000 queens:120 matching:50000"
GROWTH = [("matching", 5000), ("colouring", 100000)]
# Each is one workload's sentence said another way: the words to replace, and their replacements.
REWORDINGS = {
    "colouring:100000": ("e(x, y) => colour(x) != colour(y)", ["colour(y) = colour(x) => ~e(x, y)"]),
    "triangles:20000": (
        "x, y, z :: V : e(x, y) & e(y, z) & e(x, z) => cut(x) | cut(y) | cut(z)",
        [
            "z, x, y :: V : e(x, z) & e(y, z) & e(x, y) => cut(z) | cut(y) | cut(x)",
            "y, z, x :: V : ~cut(x) & ~cut(y) & ~cut(z) => ~e(y, z) | ~e(x, z) | ~e(x, y)",
        ],
    ),
    "queens:120": (
        "r, c, s, d :: N : r < s & (c = d | d - c = s - r | c - d = s - r) => ~(q(r, c) & q(s, d))",
        ["d, s, c, r :: N : q(s, d) & q(r, c) => ~((c - d = s - r | d - c = s - r | c = d) & r < s)"],
    ),
    "closure:2000": ("x, y :: V : path(x, y) & p(x) => p(y)", ["y, x :: V : ~p(y) => ~(p(x) & path(x, y))"]),
}
CLOSURES = {
    "symmetric": (50, "R(y, x) | exists z :: V : R(x, z) & R(z, y)"),
    "doubling": (50, "exists z :: V : R(x, z) & R(z, y)"),
    "linear": (200, "exists z :: V : R(x, z) & g(z, y)"),
}


def ground(program: str, source: Path) -> tuple[float, float, float]:
    """Seconds, peak memory and output size, both in MB."""
    output = source.with_name("out.qdimacs")
    done = fastest([program, "ground", str(source)], output, least=3)
    return done.seconds, done.megabytes, output.stat().st_size / 1e6


def workload(folder: Path, name: str) -> tuple[Path, Path]:
    family, size = name.split(":")
    return generate(folder, family, int(size))


def beside_gringo(program: str, folder: Path, names: list[str]) -> dict[str, list[float]]:
    seconds: dict[str, list[float]] = {"soq": [], "gringo": []}
    heading("Workload", "soq, s", "gringo, s", "Times faster", "Peak MB", "gringo's", "Output MB", "gringo's")
    for name in names:
        source, twin = workload(folder, name)
        time, memory, size = ground(program, source)
        peer = fastest(["gringo", str(twin)], folder / "out.aspif")
        sizes = (memory, peer.megabytes, size, (folder / "out.aspif").stat().st_size / 1e6)
        row(name.replace(":", " "), time, peer.seconds, f"{peer.seconds / time:.1f}", *map(round, sizes))
        seconds["soq"].append(time)
        seconds["gringo"].append(peer.seconds)
    ratio = statistics.geometric_mean(seconds["gringo"]) / statistics.geometric_mean(seconds["soq"])
    print(f"\nGeometric mean: {ratio:.1f} times faster.\n")
    return seconds


def time_growth(program: str, small: Path, large: Path) -> str:
    """Ten small runs take about as long as a large one, so both sides meet the same share of the machine's noise."""

    def seconds(source: Path) -> float:
        return fastest([program, "ground", str(source)], source.with_name("out.qdimacs"), most=1).seconds

    ratios = sorted(seconds(large) / statistics.mean(seconds(small) for _ in range(10)) for _ in range(5))
    return f"{ratios[2]:.1f} ({ratios[0]:.1f} to {ratios[-1]:.1f})"


def robustness(program: str, folder: Path) -> None:
    heading("Ten times the input, from", "Time grows by", "Memory", "Output", "Time, over equal spans")
    for family, size in GROWTH:
        small, large = (generate(folder, family, n)[0] for n in (size, 10 * size))
        growths = [f"{after / before:.1f}" for before, after in zip(ground(program, small), ground(program, large))]
        row(f"{family} {size}", *growths, time_growth(program, small, large))
    print()
    heading("Reworded", "Slowest over fastest")
    for name, (words, others) in REWORDINGS.items():
        source = workload(folder, name)[0]
        text, times = source.read_text(), []
        assert words in text
        for wording in [words, *others]:
            source.write_text(text.replace(words, wording))
            times.append(ground(program, source)[0])
        row(name.replace(":", " "), max(times) / min(times))


def cost_of_bounds(program: str, folder: Path) -> None:
    heading("Closure by minimality", "Seconds", "With `--no-bounds`", "Output MB", "With `--no-bounds`")
    for name, (nodes, body) in CLOSURES.items():
        source, output = folder / "minimality.soq", folder / "out.qdimacs"
        source.write_text(closure_by_minimality(nodes, body))
        seconds, sizes = [], []
        for flags in ([], ["--no-bounds"]):
            seconds.append(fastest([program, "ground", str(source), *flags], output, least=3).seconds)
            sizes.append(output.stat().st_size / 1e6)
        row(f"{name}, {nodes} nodes", *seconds, *sizes)


def closure_by_minimality(nodes: int, body: str) -> str:
    """`body` speaks of the relation `R`, over a random graph `g`."""
    closed = f"forall x, y :: V : R(x, y) <=> g(x, y) | {body}"
    return (
        f"type V = {{1..{nodes}}}\ng, r :: (V, V)\n{closed.replace('R', 'r')}.\n"
        f"~exists s :: (V, V) : s < r & {closed.replace('R', 's')}.\n"
    ) + table("g", graph(random.Random(1), nodes, 2 * nodes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=WORKLOADS.split(), metavar="FAMILY:SIZE")
    parser.add_argument("--robustness", action="store_true", help="also measure growth, rewordings and bounds")
    parser.add_argument("--plot", type=Path, help="write a plot; needs matplotlib")
    arguments, program = parser.parse_args(), soq()
    with tempfile.TemporaryDirectory() as folder:
        seconds = beside_gringo(program, Path(folder), arguments.workloads)
        if arguments.robustness:
            robustness(program, Path(folder))
            print()
            cost_of_bounds(program, Path(folder))
    if arguments.plot:
        from plots import bars

        bars(arguments.plot, [name.replace(":", " ") for name in arguments.workloads], seconds)


if __name__ == "__main__":
    main()
