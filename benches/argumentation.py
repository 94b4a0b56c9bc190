#!/usr/bin/env python3
"""Time four semantics of `std/argumentation` on a folder of `.apx` files, beside clingo where the race has a twin.

Usage: argumentation.py FOLDER

All preferred extensions are listed, and one of each other kind is found. Both sides get one thread.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import measuring

CAP, QUICK = 15, 2
TWINS = {"preferred": ["--heuristic=Domain", "--enum-mode=domRec", "0"], "stage": ["--heuristic=Domain"]}


def timed(command: list[str]) -> tuple[float, str]:
    started = time.perf_counter()
    said = subprocess.run([*command, f"--time-limit={CAP}"], capture_output=True, text=True).stdout
    return time.perf_counter() - started, said


def row(soq: str, semantics: str, frameworks: list[Path], scratch: Path) -> str:
    specification = scratch / f"{semantics}.soq"
    specification.write_text(f'include "std/argumentation"\next :: (Arg)\n{semantics}(ext).\n')
    flags = ["--threads=1", "--output-format=json", "-n0" if semantics == "preferred" else "-n1"]
    times, peer_times = [], []
    for framework in frameworks:
        seconds, said = timed([soq, "solve", str(specification), str(framework), *flags])
        times.append(seconds)
        if semantics in TWINS:
            twin = Path(__file__).parent / "race" / f"{semantics}.lp"
            peer_seconds, peer_said = timed(["clingo", str(twin), str(framework), "--outf=2", *TWINS[semantics]])
            peer_times.append(peer_seconds)
            counts = len(json.loads(said)["models"]), json.loads(peer_said)["Models"]["Number"]
            if max(seconds, peer_seconds) < CAP and counts[0] != counts[1]:
                sys.exit(f"{framework}: soq and clingo have {counts} extensions")
    quick, peer = sum(seconds <= QUICK for seconds in times), f"{sum(peer_times):.1f}" if peer_times else ""
    return f"| `{semantics}` | {quick} | {max(times):.1f} | {sum(times):.1f} | {peer} |"


def main(folder: str) -> None:
    soq, frameworks = measuring.soq(), sorted(Path(folder).glob("*.apx"))
    print(f"| Semantics | Within {QUICK} s, of {len(frameworks)} | Slowest, s | In all, s | clingo in all, s |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for semantics in ("preferred", "semi_stable", "stage", "ideal"):
            print(row(soq, semantics, frameworks, Path(scratch)), flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
