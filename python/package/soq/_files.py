"""Answers that are in files: those of other solvers, and those of the jobs in a split folder."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from . import _native
from ._answers import Answer
from ._options import Reading, Solving, keywords

if TYPE_CHECKING:
    from typing_extensions import Unpack


def decode(
    formula: str | os.PathLike[str], answer: str | os.PathLike[str], *, trust: bool = False, **options: Unpack[Reading]
) -> Answer:
    """Puts what a solver printed about a formula that `Problem.write` wrote in the terms of its source.

    The solver's assignment is checked, unless it is complete and `trust` is set.
    """
    return Answer._of(_native.decode(formula, answer, trust, keywords(options)))


def pending(folder: str | os.PathLike[str]) -> list[int]:
    """The numbers of the parts that `Problem.split` wrote whose answers are still needed."""
    return _native.pending(folder)


def run_job(folder: str | os.PathLike[str], part: int, **options: Unpack[Solving]) -> str | None:
    """Solves one part, by default on one thread, and stores its answer. Gives the reason if it is still open."""
    return _native.run_job(folder, part, {"threads": 1, **keywords(options)})


def join(folder: str | os.PathLike[str], *, trust: bool = False, **options: Unpack[Reading]) -> Answer:
    """Combines the answers of the parts. `trust` is as for `decode`."""
    return Answer._of(_native.join(folder, trust, keywords(options)))
