"""A problem, and all that can be asked about it."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._answers import Answer, Certificate, Culprit, Verification, culprits, whole_number
from ._data import table_of
from ._errors import InputError, Stopped
from ._game import Game
from ._model import Model, wrapped
from ._options import Allowance, Loading, Solving, keywords

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Path = str | os.PathLike[str]
_Assumptions = Iterable[str | int] | str


def _listed(assume: _Assumptions) -> list[str | int]:
    return [assume] if isinstance(assume, str) else list(assume)


def _texts(assume: _Assumptions) -> list[str]:
    return [str(assumption) for assumption in _listed(assume)]


class Problem:
    """A specification, Bule program or formula with its data, read and checked.

    `data` has an entry for each `given` symbol or open type: any iterable of rows, a `dict` for a function, a DataFrame
    or Series, a graph of networkx, or the path of a table. `constants` overrides `const`s. `name` is what errors call
    the text, and an `include` is relative to it.

    It is ground once, at the first question. A call releases the interpreter lock and can be interrupted, and any thread
    may make one. Where a question takes `assume`, each assumption is a sentence that holds for that call; one that only
    fixes atoms or cells needs no new grounding.

    >>> problem = Problem("type T = {1..3}. f :: T -> T. distinct{x :: T : f(x)}.")
    >>> problem.solve(assume=["f(1) = 3", "f(2) = 1"]).model["f"]
    {1: 3, 2: 1, 3: 2}
    """

    def __init__(
        self,
        text: str,
        data: Mapping[str, Any] | None = None,
        constants: Mapping[str, Any] | None = None,
        *,
        name: str = "<string>",
        **options: Unpack[Loading],
    ) -> None:
        if not isinstance(text, str):
            raise TypeError("a problem's text is a `str`; `Problem.from_files` takes paths")
        self._load([(name, text)], data, constants, options)

    @staticmethod
    def from_files(
        *paths: _Path,
        data: Mapping[str, Any] | None = None,
        constants: Mapping[str, Any] | None = None,
        **options: Unpack[Loading],
    ) -> Problem:
        """Reads what the command line would: specifications or Bule programs with their data files, or one formula."""
        return Problem._of_sources([(path, None) for path in paths], data, constants, options)

    @staticmethod
    def _of_sources(
        sources: list[tuple[_Path, str | None]],
        data: Mapping[str, Any] | None,
        constants: Mapping[str, Any] | None,
        options: Loading,
    ) -> Problem:
        problem = Problem.__new__(Problem)
        problem._load(sources, data, constants, options)
        return problem

    def _load(
        self,
        sources: list[tuple[_Path, str | None]],
        data: Mapping[str, Any] | None,
        constants: Mapping[str, Any] | None,
        options: Loading,
    ) -> None:
        files = {name: own for name, own in (data or {}).items() if isinstance(own, (str, os.PathLike))}
        tables = [(name, table_of(name, own)) for name, own in (data or {}).items() if name not in files]
        overrides = list((constants or {}).items())
        self._native = _native.Problem(sources, list(files.items()), tables, overrides, keywords(options))

    def solve(
        self,
        *,
        assume: _Assumptions = (),
        on_improvement: Callable[[Model], object] | None = None,
        **options: Unpack[Solving],
    ) -> Answer:
        """Finds one model, or with an objective a best one. At a limit, the answer is the best so far or `"unknown"`.

        `on_improvement` gets each better model on the way, and can end the search by returning `False`. From one call
        with assumptions to the next, the solver keeps what it has learnt, unless there is an objective.
        """
        assumptions = _listed(assume)
        try:
            if assumptions and not self._native.has_objective():
                answer = Answer._of(self._native.solve(_texts(assumptions), keywords(options)))
            else:
                answer = _first(
                    self._native.listing(_texts(assumptions), 1, False, False, keywords(options)), on_improvement
                )
        except Stopped as stop:
            return Answer("unknown", reason=str(stop))
        if answer.result == "unsat" and assumptions:
            return dataclasses.replace(answer, _find_blame=lambda: self._blame(assumptions, options))
        return answer

    def _blame(self, assumptions: list[str | int], options: Solving) -> tuple[list[str | int], bool]:
        try:
            blamed = self._native.blame(_texts(assumptions), keywords(options))
        except Stopped:
            return assumptions, False
        assert blamed is not None, "they have been refuted"
        return [assumptions[at] for at in blamed[0]], blamed[1]

    def models(
        self,
        limit: int | None = None,
        *,
        assume: _Assumptions = (),
        ranked: bool = False,
        project: bool = False,
        **options: Unpack[Solving],
    ) -> Iterator[Model]:
        """The different models, found as they are asked for. With an objective: the best, or all if `ranked`.

        `project` shows only the variables of a formula file's `c p show` lines. A time limit runs from this call on, and
        raises `Stopped`.
        """
        if limit is not None and limit < 0:
            raise ValueError("`limit` cannot be negative")
        if limit == 0:
            return iter(())
        return _each(self._native.listing(_texts(assume), limit or 0, ranked, project, keywords(options)))

    def count(self, *, assume: _Assumptions = (), project: bool = False, **options: Unpack[Solving]) -> int:
        """How many models there are; with an objective, how many are optimal."""
        return whole_number(self._native.count(_texts(assume), project, keywords(options)))

    def consequences(
        self,
        kind: Literal["cautious", "brave"],
        *,
        assume: _Assumptions = (),
        project: bool = False,
        **options: Unpack[Solving],
    ) -> Model | None:
        """The tuples that are in every model, or in some; `None` if there is none. A function comes as its rows."""
        return wrapped(self._native.consequences(kind, _texts(assume), project, keywords(options)))

    def explain(self, **options: Unpack[Solving]) -> list[Culprit]:
        """Sentences that cannot all hold, though any but one of them can. There are none if it has a model."""
        return culprits(self._native.explain(keywords(options)))

    def check(self, model: Mapping[Any, Any] | _Path, **options: Unpack[Solving]) -> list[Culprit]:
        """The sentences that some values break, or the first model in a file. Symbols left out may take any value."""
        if isinstance(model, (str, os.PathLike)):
            return culprits(self._native.check_file(model, keywords(options)))
        values = [(str(name), table_of(str(name), value)) for name, value in model.items()]
        return culprits(self._native.check(values, keywords(options)))

    def write(
        self,
        path: _Path,
        format: Literal["qdimacs", "qcir", "dimacs", "bule", "text", "dot"] | None = None,
        *,
        names: bool = True,
        **options: Unpack[Allowance],
    ) -> None:
        """Writes the ground formula, whole or not at all. The endings of `path` give the format and any compression.

        `names` puts the variable table in its comments, which `decode` needs.
        """
        self._native.write(path, format, names, keywords(options))

    def export(
        self,
        format: Literal["qdimacs", "qcir", "dimacs", "bule", "text", "dot"] = "qdimacs",
        *,
        names: bool = True,
        **options: Unpack[Allowance],
    ) -> str:
        """The text that `write` would write."""
        return self._native.export(format, names, keywords(options))

    def certify(self, **options: Unpack[Solving]) -> Certificate:
        """Decides the problem, and gives the winner's strategy."""
        return Certificate(self._native.certify(keywords(options)))

    def verify(
        self, certificate: Certificate, *, dimacs: _Path | None = None, **options: Unpack[Allowance]
    ) -> Verification:
        """Checks a strategy by one SAT call, whose formula it also writes to `dimacs`.

        It is an `InputError` if the certificate is for another problem, or for other `Certificate.constants`.
        """
        return Verification(*self._native.verify(certificate._native, dimacs, keywords(options)))

    def renew(self, certificate: Certificate, **options: Unpack[Solving]) -> Certificate:
        """A verified strategy with the same verdict, in place of one that an earlier version of soq made."""
        return Certificate(self._native.renew(certificate._native, keywords(options)))

    def play(self, **options: Unpack[Solving]) -> Game:
        """Starts a game in which you take the losing side. A limit is for the whole game."""
        return Game(self._native.play(keywords(options)))

    def split(
        self,
        parts: int,
        folder: _Path,
        format: Literal["qdimacs", "qcir", "soq"] | None = None,
        *,
        count: bool = False,
        **options: Unpack[Allowance],
    ) -> int:
        """Writes at most `parts` jobs into a new folder, for `run_job` and `join`, and gives their number.

        Only the format `"soq"` keeps an objective, so it is then the default. With `count`, the jobs count their models.
        """
        if not 1 <= parts <= 100_000:
            raise InputError("error: the number of parts is from 1 to 100000")
        format = format or ("soq" if self._native.has_objective() else None)
        return self._native.split(parts, folder, format, count, keywords(options))

    def trace(
        self,
        system: Literal["single", "layered", "expansion"] = "single",
        *,
        dot: bool = False,
        **options: Unpack[Allowance],
    ) -> str:
        """The path of an abstract solver, one rule a line, or with `dot` its search tree for Graphviz."""
        return self._native.trace(system, dot, keywords(options))

    def statistics(self, **options: Unpack[Allowance]) -> str:
        """Sizes and times of the grounding, for each sentence, and the method of each second-order quantifier."""
        return self._native.statistics(keywords(options))


def _first(listing: _native.Listing, on_improvement: Callable[[Model], object] | None) -> Answer:
    best = None
    try:
        while True:
            kind, found = listing.next()
            if kind == "end":
                return Answer("unsat", counterexample=wrapped(found))
            best = wrapped(found)
            assert best is not None
            if kind == "model" or (on_improvement is not None and on_improvement(best) is False):
                return Answer("sat", best)
    except Stopped:
        if best is None:
            raise
        return Answer("sat", best)
    finally:
        listing.close()


def _each(listing: _native.Listing) -> Iterator[Model]:
    try:
        while (event := listing.next())[0] != "end":
            if event[0] == "model" and event[1] is not None:
                yield Model(event[1])
    finally:
        listing.close()
