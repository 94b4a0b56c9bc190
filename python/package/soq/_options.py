"""The keyword options. They have the names and meanings of the command line's flags."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict


class Allowance(TypedDict, total=False):
    """What one call may spend: `time_limit` in seconds, and `memory_limit` in megabytes for the whole process."""

    time_limit: float | None
    memory_limit: int | None


class Solving(Allowance, total=False):
    """How a question is answered. `threads` are all cores by default; with one, a `seed` repeats a run exactly.

    `solver` is an external command, to which the path of a formula in `solver_format` is appended.
    """

    engine: Literal["auto", "abstraction", "expansion", "search", "residual", "elimination", "diagrams", "skolem"]
    threads: int
    seed: int
    preprocess: bool
    solver: str | Sequence[str] | None
    solver_format: Literal["qdimacs", "qcir", "dimacs"]


class Reading(Allowance, total=False):
    """The sizes past which an input is refused."""

    max_ground: int
    max_nesting: int
    max_domain: int
    max_depth: int
    max_input: int


class Loading(Reading, total=False):
    """How a problem is read and ground. `header` says whether the tables in files have one."""

    header: bool | None
    function_encoding: Literal["auto", "one-hot", "binary"]
    inductive_encoding: Literal["auto", "unrolled", "ranked"]
    bounds: bool
    plain: bool


def keywords(options: Mapping[str, object]) -> dict[str, object]:
    """As the extension module takes them. A command is split into words, and never given to a shell."""
    command = options.get("solver")
    return {**options, "solver": shlex.split(command)} if isinstance(command, str) else dict(options)
