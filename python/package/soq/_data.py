"""Turns users' objects into tables. It knows pandas, numpy and networkx by their attributes, and imports none."""

import datetime
import decimal
import itertools
import numbers
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

from ._errors import InputError
from ._native import Table


def table_of(name: str, data: Any) -> Table:
    """The rows that an object stands for."""
    if hasattr(data, "iloc"):
        return _of_frame(name, data) if hasattr(data, "columns") else _of_series(data)
    if hasattr(data, "columns"):
        # Such an object gives its columns, or their names, when it is iterated.
        raise InputError(f"error: the data for `{name}` is a table, but none of pandas; pass its rows")
    if hasattr(data, "is_directed"):
        return _of_graph(name, data)
    # The edges and nodes of networkx are mappings too, to their attributes.
    if isinstance(data, Mapping) and not isinstance(data, Set):
        cells = data.items()
        return Table.of_rows(name, ((*key, value) if isinstance(key, tuple) else (key, value) for key, value in cells))
    if isinstance(data, bool):
        return Table.of_rows(name, [()] if data else [])
    if isinstance(data, Iterable) and not isinstance(data, (str, bytes)):
        return _of_rows(name, iter(data))
    return Table.of_rows(name, [] if data is None else [data])


def _of_rows(name: str, rows: Iterator[Any]) -> Table:
    """Rows that are mappings name their columns, as the objects of a JSON file do."""
    first = list(itertools.islice(rows, 1))
    if not (first and isinstance(first[0], Mapping)):
        return Table.of_rows(name, itertools.chain(first, rows))
    records = [*first, *rows]
    keys = dict.fromkeys(key for record in records for key in record)
    return Table.of_columns([(_heading(key), False, [record.get(key) for record in records]) for key in keys])


def is_row(value: object) -> bool:
    """Whether it has cells in some order, and is no single element."""
    return isinstance(value, Iterable) and not isinstance(value, (bytes, Set, Mapping))


def _heading(label: object) -> str | None:
    return label if isinstance(label, str) else None


def _index_columns(index: Any) -> list[tuple[str | None, bool, list[object]]]:
    return [(_heading(name), True, index.get_level_values(at).tolist()) for at, name in enumerate(index.names)]


def _of_frame(name: str, frame: Any) -> Table:
    """An index of integers with no name only numbers the rows. With the same labels on both sides, it is a matrix."""
    is_labelled = frame.index.inferred_type != "integer"
    if is_labelled and frame.index.equals(frame.columns):
        return Table.of_rows(name, ((*pair, value) for pair, value in frame.stack().dropna().items()))
    index = _index_columns(frame.index) if is_labelled or frame.index.name is not None else []
    own = [(_heading(label), False, frame.iloc[:, at].tolist()) for at, label in enumerate(frame.columns)]
    return Table.of_columns(index + own)


def _of_series(series: Any) -> Table:
    return Table.of_columns([*_index_columns(series.index), (_heading(series.name), False, series.tolist())])


def _of_graph(name: str, graph: Any) -> Table:
    """An undirected edge goes both ways, as in a DIMACS file."""
    edges = list(graph.edges())
    table = Table.of_rows(name, edges if graph.is_directed() else edges + [(end, start) for start, end in edges])
    table.add_elements(name, graph.nodes)
    return table


def described(value: object) -> tuple[str, str]:
    """For a cell that is no `int`, `str`, `float` or `None`: its kind, and its text."""
    if type(value).__name__ in ("NAType", "NaTType"):
        return "missing", ""
    if isinstance(value, (decimal.Decimal, numbers.Real)):
        return ("missing", "") if value != value else ("number", str(value))
    if isinstance(value, datetime.date):
        return "name", value.isoformat().removesuffix("T00:00:00")
    return "other", repr(value)
