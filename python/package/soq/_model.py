"""The values of symbols."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeAlias

from . import _native

Element: TypeAlias = int | str | Decimal


class Model(Mapping[Any, Any]):
    """The value of each symbol that is shown, by its name.

    A relation is a `frozenset` of tuples, or of bare elements if it has one column. A function is a `dict`, keyed
    likewise. A constant is its element, or `None` if it is undefined, and a proposition is a `bool`. For a Bule program
    the keys are its shown variables, and for a formula the numbers of those in its outermost block.

    `str` gives what the command line prints. In a notebook it shows as its picture and its tables.
    """

    def __init__(self, native: _native.Model) -> None:
        self._native = native

    @cached_property
    def _values(self) -> dict[Any, Any]:
        return self._native.values()

    def __getitem__(self, name: Any) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __bool__(self) -> bool:
        """A model that shows nothing is still a model."""
        return True

    def __repr__(self) -> str:
        return f"Model({self._values!r})"

    def __str__(self) -> str:
        return self._native.text()

    @property
    def witnesses(self) -> "Model | None":
        """Values for the symbols of the `exists` quantifiers that lead their sentences."""
        return wrapped(self._native.witnesses())

    @property
    def objective(self) -> list[int | Decimal | None]:
        """The value of each `minimize` and `maximize` term, or `None` where that is undefined."""
        return self._native.objective()

    @property
    def bound(self) -> list[int | Decimal | None]:
        """Values that no model is better than, the earlier terms counting first."""
        return self._native.bound()

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no model is better."""
        return self._native.is_optimal()

    def to_json(self) -> str:
        """The values as the command line gives them in JSON."""
        return self._native.json()

    def to_svg(self) -> str:
        """Its picture, as a document that needs no other program."""
        return self._native.draw("svg")

    def to_dot(self) -> str:
        """Its picture, for Graphviz to lay out."""
        return self._native.draw("dot")

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self._native.can_be_drawn() else None

    def _repr_html_(self) -> str | None:
        return self._native.draw("html") if self._native.can_be_drawn() else None


def wrapped(native: _native.Model | None) -> Model | None:
    """Nothing stays nothing."""
    return None if native is None else Model(native)


def quote(element: Element) -> str:
    """An element as a sentence spells it, for an assumption such as `f"colour({quote(name)}) = 1"`."""
    return _native.quote(element)
