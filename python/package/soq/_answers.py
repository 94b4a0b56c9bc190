"""What questions give back."""

from __future__ import annotations

import html
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from . import _native
from ._model import Model, wrapped

if TYPE_CHECKING:
    from ._native import _Fault, _Outcome

_HEADINGS = {"sat": "SATISFIABLE", "unsat": "UNSATISFIABLE", "unknown": "UNKNOWN"}


def whole_number(digits: str) -> int:
    """`int` refuses a string of more than a few thousand digits."""
    return int(Decimal(digits))


@dataclass(frozen=True)
class Answer:
    """Whether there is a model, and one if there is. In a notebook it shows as that model does."""

    result: Literal["sat", "unsat", "unknown"]
    model: Model | None = None
    """With an objective it is a best one, or the best so far if a limit was reached."""
    counterexample: Model | None = None
    """Values of a leading `forall` that make its sentence false."""
    reason: str | None = None
    """Why the result is unknown, or a model that was put together from parts is not proved optimal."""
    count: int | None = None
    """The number of models, from parts that were counted."""
    _find_blame: Callable[[], tuple[list[str | int], bool]] | None = field(default=None, repr=False, compare=False)

    @staticmethod
    def _of(outcome: _Outcome) -> Answer:
        truth, count = outcome["truth"], outcome["count"]
        return Answer(
            "unknown" if truth is None else "sat" if truth else "unsat",
            wrapped(outcome["model"]),
            wrapped(outcome["counterexample"]),
            "\n".join(outcome["gaps"]) or None,
            None if count is None else whole_number(count),
        )

    @cached_property
    def _blamed(self) -> tuple[list[str | int], bool]:
        return ([], True) if self._find_blame is None else self._find_blame()

    @property
    def blame(self) -> list[str | int]:
        """After `"unsat"`: assumptions that have no model together, or none if the problem has no model at all.

        They are narrowed when this is first read, which takes a few more solves.
        """
        return self._blamed[0]

    @property
    def blame_minimal(self) -> bool:
        """Whether there is known to be a model with any one of those left out."""
        return self._blamed[1]

    @property
    def objective(self) -> list[int | Decimal | None]:
        """The values of the model's `minimize` and `maximize` terms."""
        return [] if self.model is None else self.model.objective

    @property
    def bound(self) -> list[int | Decimal | None]:
        """Values that no model is better than."""
        return [] if self.model is None else self.model.bound

    @property
    def optimal(self) -> bool:
        """Whether there is a model, and it is proved that none is better."""
        return self.model is not None and self.model.optimal

    def _repr_html_(self) -> str | None:
        lines = [_HEADINGS[self.result], *(f"to blame: {assumption}" for assumption in self.blame)]
        lines += [line for line in (self.reason, self.counterexample and "counterexample") if isinstance(line, str)]
        shown = self.model or self.counterexample
        picture = "" if shown is None else shown._repr_html_()
        text = html.escape("\n".join(lines))
        return None if picture is None else f'<pre class="tex2jax_ignore mathjax_ignore">{text}</pre>\n{picture}'


@dataclass(frozen=True)
class Instance:
    """One instance of a `Culprit`."""

    elements: str
    """Such as `x = a, y = b`, or a ground clause of a Bule program. It is empty if there is only the one."""
    bindings: str
    """For such a clause, the values of its template's variables."""
    facts: list[str]
    """The known atoms that it rests on."""
    counterexample: Model | None
    """If it is a `forall` over relations or functions that is false by itself: values that make it so."""


@dataclass(frozen=True)
class Culprit:
    """A sentence, clause template or clause that is at fault."""

    place: str
    """As `FILE:LINE:COLUMN`."""
    text: str
    label: str | None
    instances: list[Instance]


def culprits(faults: list[_Fault] | None) -> list[Culprit]:
    """The list is empty only if nothing is wrong."""
    if faults == []:
        return [Culprit("", "an unknown function has arguments, but its result type is empty", None, [])]
    return [
        Culprit(place, text, label, [Instance(own[0], own[1], own[2], wrapped(own[3])) for own in instances])
        for place, text, label, instances in faults or []
    ]


class Certificate:
    """The winner's strategy, as `Problem.certify` finds it and `Problem.verify` checks it."""

    def __init__(self, native: _native.Certificate) -> None:
        self._native = native

    @staticmethod
    def read(path: str | os.PathLike[str]) -> Certificate:
        """Reads ASCII AIGER."""
        return Certificate(_native.Certificate.read(path))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes ASCII AIGER, whole or not at all."""
        self._native.write(path)

    @property
    def claim(self) -> bool | None:
        """The truth value that it says its problem has. Only `Problem.verify` shows that this is right."""
        return self._native.claim()

    @property
    def constants(self) -> dict[str, str]:
        """The `const`s that were overridden when it was made, as a specification spells their values."""
        return dict(self._native.constants())


@dataclass(frozen=True)
class Verification:
    """What checking a certificate has shown. It is true if the strategy wins."""

    proves: bool | None
    """The truth value of the problem, if the strategy wins."""
    lost_play: list[str]
    """If it does not: the literals of each block in a play that it loses."""

    def __bool__(self) -> bool:
        return self.proves is not None
