"""A quantified Boolean formula, given by its clauses."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from ._errors import InputError
from ._options import Loading
from ._problem import Problem

if TYPE_CHECKING:
    from typing_extensions import Unpack

_MARKS = {"exists": "e", "forall": "a"}


class Formula(Problem):
    """Prenex clauses over variables that are numbered from 1, as in QDIMACS. It takes the questions of any `Problem`.

    A variable that the prefix leaves out is existential and outermost. An assumption is a literal, and a model gives a
    `bool` for each outermost variable.

    >>> qbf = Formula(prefix=[("forall", [1]), ("exists", [2])], clauses=[[1, 2], [-1, -2]])
    >>> qbf.solve().result
    'sat'
    """

    def __init__(
        self,
        prefix: Iterable[tuple[Literal["exists", "forall"], Iterable[int]]] = (),
        clauses: Iterable[Iterable[int]] = (),
        **options: Unpack[Loading],
    ) -> None:
        blocks = [(_mark(quantifier), _literals(variables)) for quantifier, variables in prefix]
        matrix = [("", _literals(clause)) for clause in clauses]
        rows = [row for row in blocks if row[1]] + matrix
        variables = max((abs(literal) for _, literals in rows for literal in literals), default=0)
        lines = (" ".join([mark, *map(str, literals), "0\n"]).lstrip() for mark, literals in rows)
        super().__init__(f"p cnf {variables} {len(matrix)}\n{''.join(lines)}", name="<formula>", **options)


def _mark(quantifier: str) -> str:
    if quantifier not in _MARKS:
        raise InputError(f'error: a quantifier is "exists" or "forall", and not {quantifier!r}')
    return _MARKS[quantifier]


def _literals(numbers: Iterable[int]) -> list[int]:
    literals = [int(operator.index(number)) for number in numbers]
    if 0 in literals:
        raise InputError("error: 0 is no literal, since variables are numbered from 1")
    return literals
