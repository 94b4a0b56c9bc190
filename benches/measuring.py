"""Runs whole processes and measures them."""

import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


@dataclass
class Run:
    seconds: float
    megabytes: float
    code: int

    @property
    def is_answer(self) -> bool:
        return self.code in (10, 20)


def run(command: list[str], output: Path = Path(os.devnull), limit: float = 3600) -> Run:
    """Wall-clock time and peak resident memory. Past `limit` the process and its children are killed."""
    with output.open("wb") as out:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL, start_new_session=True)
        timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    return Run(seconds, usage.ru_maxrss / 1024, process.returncode)


def fastest(
    command: list[str], output: Path = Path(os.devnull), codes: tuple[int, ...] = (0,), least: int = 1, most: int = 5
) -> Run:
    """The best of `least` to `most` runs: as many as start within three seconds."""
    runs: list[Run] = []
    while len(runs) < least or (len(runs) < most and sum(done.seconds for done in runs) < 3):
        runs.append(run(command, output))
        if runs[-1].code not in codes:
            sys.exit(f"{' '.join(command)} exited with {runs[-1].code}")
    return min(runs, key=lambda done: done.seconds)


def soq() -> str:
    """The program named by $SOQ, or else a fresh release build."""
    if "SOQ" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=HERE, check=True)
    return os.environ.get("SOQ", str(HERE.parent / "target/release/soq"))


def generate(folder: Path, family: str, size: int, seed: int = 1) -> tuple[Path, Path]:
    """A workload and its twin for gringo. Another process writes them, as children inherit this one's peak memory."""
    subprocess.run([sys.executable, HERE / "workloads.py", family, str(size), str(seed)], cwd=folder, check=True)
    return folder / f"{family}-{size}-{seed}.soq", folder / f"{family}-{size}-{seed}.lp"


def row(*cells: object) -> None:
    """One line of a Markdown table."""
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")
