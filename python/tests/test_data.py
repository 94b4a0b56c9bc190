import datetime
import itertools
import subprocess
import sys
from decimal import Decimal

import networkx
import numpy
import pandas
import pytest
from conftest import AWKWARD

import soq


def echo(sort, data, types="type T"):
    """The value that a symbol gets from the data."""
    return soq.Problem(f"{types}\ngiven {sort}\nshow s.", data={"s": data}).solve().model["s"]


def test_names_come_out_as_they_went_in():
    assert echo("s :: (T)", AWKWARD) == set(AWKWARD)
    assert echo("s :: T -> T", {name: name for name in AWKWARD}) == {name: name for name in AWKWARD}
    for name in AWKWARD:
        problem = soq.Problem("const c = a. type T. x :: T. (x = c).", {"T": AWKWARD}, {"c": name})
        model = problem.solve().model
        assert model["x"] == name and not problem.check(model)


def test_quoted_names_go_into_assumptions():
    names = [*AWKWARD, "x", "forall", "“curly”", -3]
    problem = soq.Problem("type T. p :: (T). x :: ()", {"T": names})
    for name in names:
        assert problem.solve(assume=[f"p({soq.quote(name)})"]).model["p"] == {name}


def test_iterables_of_rows():
    pairs = {(1, 2), (2, 3)}
    for rows in [pairs, [[1, 2], [2, 3]], iter(pairs), numpy.array([[1, 2], [2, 3]]), zip([1, 2], [2, 3], strict=True)]:
        assert echo("s :: (T, T)", rows) == pairs
    for rows in [range(1, 3), [(1,), (2,)], numpy.array([1, 2]), [1.0, Decimal("2.00")], [True, "2"]]:
        assert echo("s :: (T)", rows) == {1, 2}
    assert echo("s :: (T, T)", [range(1, 3), iter([2, 3])]) == pairs
    assert echo("s :: (from: T, to: T)", [{"to": 2, "from": 1}, {"from": 2, "to": 3, "note": object()}]) == pairs
    assert echo("s :: (T, T)", []) == frozenset()
    assert [echo("s :: ()", truth) for truth in (True, False)] == [True, False]
    assert echo("s :: Int", 5) == 5
    assert echo("s :: (T, T) -> Int else 0", {(1, 1): 7}) == {(1, 1): 7}


def test_numbers_and_dates():
    prices = {"a": 0.1, "b": Decimal("1E+2"), "c": numpy.float32(2.5), "d": numpy.int8(3)}
    assert echo("s :: T -> Decimal", prices) == {"a": Decimal("0.1"), "b": 100, "c": Decimal("2.5"), "d": 3}
    days = [datetime.date(2024, 3, 9), pandas.Timestamp("2024-03-10"), datetime.datetime(2024, 3, 9, 14, 30)]
    assert echo("s :: (T)", days) == {"2024-03-09", "2024-03-10", "2024-03-09T14:30:00"}


def test_data_frames_by_name_and_by_position():
    frame = pandas.DataFrame(
        {"Junk": [[], {}, None], "To": ["b", "c", "a"], "From": ["a", "b", "c"], "Km": [1, None, 3]}
    )
    pairs = {("a", "b"), ("b", "c"), ("c", "a")}
    assert echo("s :: (from: T, to: T)", frame) == echo("s :: (T, T)", frame[["From", "To"]]) == pairs
    assert echo("s :: (T, T)", frame[frame["Km"] > 1][["From", "To"]]) == {("c", "a")}
    assert echo("s :: (from: T, to: T)", pandas.DataFrame(sorted(pairs))) == pairs
    for own in [frame, frame.astype({"Km": "Int64"}), frame.set_index("From"), frame.set_index("From")["Km"]]:
        assert echo("partial s :: (from: T) -> (km: Int)", own) == {"a": 1, "c": 3}
    assert echo("s :: T -> Int", pandas.DataFrame({"Km": [4]}, index=["a"])) == {"a": 4}
    matrix = pandas.DataFrame([[None, 1, 2], [3, None, 4], [5, 6, None]], index=list("abc"), columns=list("abc"))
    assert echo("partial s :: (T, T) -> Int", matrix) == dict(
        zip(itertools.permutations("abc", 2), range(1, 7), strict=True)
    )
    assert echo("s :: (from: T, to: T)", frame[["To", "From"]].set_axis(list("xyz"))) == pairs
    assert echo("s :: (from: T) -> (km: Int)", pandas.Series({"a": 4}, name="Km")) == {"a": 4}
    assert echo("s :: (T)", frame["To"]) == {"a", "b", "c"}
    assert echo("s :: T -> Int", pandas.Series([5, 6])) == {0: 5, 1: 6}
    assert echo("s :: (T, T) -> Int", pandas.DataFrame([[1]], index=["a"], columns=["a"]).stack()) == {("a", "a"): 1}


def test_graphs_and_their_views():
    graph = networkx.Graph([(1, 2, {"weight": 4})])
    graph.add_node(3)
    assert echo("s :: (T, T)", graph) == {(1, 2), (2, 1)}
    assert echo("s :: (T, T)", graph.edges) == echo("s :: (T, T)", networkx.DiGraph([(1, 2)])) == {(1, 2)}
    assert echo("s :: (T)", graph.nodes) == {1, 2, 3}
    assert echo("s :: (T, T, Int)", graph.edges(data="weight")) == {(1, 2, 4)}
    assert soq.Problem("type T. given e :: (T, T). p :: (T)", data={"e": graph}).count() == 8


def test_a_path_is_a_table(tmp_path):
    (tmp_path / "e.csv").write_text("1,2\n2,3\n")
    assert echo("s :: (T, T)", tmp_path / "e.csv") == echo("s :: (T, T)", str(tmp_path / "e.csv")) == {(1, 2), (2, 3)}


@pytest.mark.parametrize(
    ("sort", "data", "words"),
    [
        ("s :: (T, T)", [(1, 2), (3,)], "row 2 has 1 cells"),
        ("s :: (T, T)", [(1, 2, 3)], "have 3 cells, but it takes 2"),
        ("s :: (T, T)", [(1, None)], "row 1 has no value in the column 2"),
        ("s :: (T, T)", networkx.grid_2d_graph(2, 2), r"\(0, 0\) is no element"),
        ("s :: (T, T)", pandas.DataFrame({"only": [1]}), "have 1 cells, but it takes 2"),
        ("s :: (from: T)", pandas.DataFrame({"form": [1]}), "no column `from`"),
        ("s :: (from: T, to: T)", pandas.DataFrame({"form": [1], "to": [2]}, index=["x"]), "no column `from`"),
        ("s :: (T)", [2**63], "does not fit in 64 bits"),
        ("s :: (T)", [float("inf")], "is no number"),
        ("s :: (T)", ["\ud800"], "not valid Unicode"),
        ("s :: (T, T)", [{1, 2}], r"\{1, 2\} is no element"),
        ("s :: (T)", [b"ab"], "is no element"),
        ("s :: ({1..3})", [1, 7], "<rows of s>:2:3"),
        ("s :: T -> Int", {"a": 0.5}, "expected an integer"),
        ("r :: (T). s :: (T)", [1], "no `given` symbol"),
    ],
)
def test_bad_data_is_refused(sort, data, words):
    with pytest.raises(soq.InputError, match=words):
        echo(sort, data)


def test_no_other_package_is_imported():
    script = "import soq, sys; soq.Problem('type T', {'T': [1.0]}); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "soq" in modules and not {"pandas", "numpy", "networkx", "IPython", "typing_extensions"} & set(modules)
