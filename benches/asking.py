"""Times the Python module: many questions about one colouring beside clingo's module, and loading a DataFrame.

Usage: python asking.py [--questions N] [--nodes N] [--rows N]. It needs soq, clingo and pandas.
"""

import argparse
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import clingo
import pandas

import soq

COLOURING = """
const colours = 3
type Node
type Colour = {1..colours}
given edge :: (Node, Node)
colour :: (Node) -> Colour
forall (x, y) in edge : colour(x) != colour(y).
"""

PROGRAM = """
node(X) :- edge(X, _).  node(Y) :- edge(_, Y).
1 { colour(X, 1..colours) } 1 :- node(X).
:- edge(X, Y), colour(X, C), colour(Y, C).
#show colour/2.
"""

Edges = list[tuple[int, int]]
Question = list[tuple[int, int]]
Ask = Callable[[Question, bool], bool]


def planted_graph(nodes: int, edges: int, colours: int, rng: random.Random) -> Edges:
    """It can be coloured by the remainders of its nodes."""
    pairs = ((rng.randrange(nodes), rng.randrange(nodes)) for _ in iter(int, 1))
    proper = (pair for pair in pairs if pair[0] % colours != pair[1] % colours)
    return [next(proper) for _ in range(edges)]


def with_soq(edges: Edges, colours: int) -> Ask:
    problem = soq.Problem(COLOURING, data={"edge": edges}, constants={"colours": colours})

    def ask(question: Question, reads_model: bool) -> bool:
        model = problem.solve(assume=[f"colour({node}) = {colour}" for node, colour in question]).model
        if model is not None and reads_model:
            assert all(model["colour"][node] == colour for node, colour in question)
        return model is not None

    return ask


def with_clingo(edges: Edges, colours: int) -> Ask:
    control = clingo.Control(["-c", f"colours={colours}"])
    control.add(PROGRAM + "".join(f"edge({a},{b})." for a, b in edges))
    control.ground()

    def ask(question: Question, reads_model: bool) -> bool:
        def read(model: clingo.Model) -> None:
            colour = {node.number: own.number for node, own in (atom.arguments for atom in model.symbols(shown=True))}
            assert all(colour[node] == own for node, own in question)

        atoms = [(clingo.Function("colour", [clingo.Number(node), clingo.Number(own)]), True) for node, own in question]
        return bool(control.solve(atoms, on_model=read if reads_model else None).satisfiable)

    return ask


def timed(work: Callable[[], list[bool]]) -> tuple[float, list[bool]]:
    started = time.perf_counter()
    verdicts = work()
    return time.perf_counter() - started, verdicts


def compare_questions(nodes: int, edges_per_node: float, colours: int, count: int) -> None:
    rng = random.Random(1)
    edges = planted_graph(nodes, int(nodes * edges_per_node), colours, rng)
    questions = [[(rng.choice(edges)[0], rng.randint(1, colours)) for _ in range(3)] for _ in range(count)]

    def ground_once(start: Callable[[Edges, int], Ask], reads_model: bool) -> tuple[float, list[bool]]:
        def work() -> list[bool]:
            ask = start(edges, colours)
            return [ask(question, reads_model) for question in questions]

        return timed(work)

    for reads_model in (False, True):
        fresh, expected = timed(lambda: [with_soq(edges, colours)(question, reads_model) for question in questions])
        (kept, ours), (peer, theirs) = ground_once(with_soq, reads_model), ground_once(with_clingo, reads_model)
        assert ours == theirs == expected
        print(
            f"{len(edges)} edges, {colours} colours, {'whole model' if reads_model else 'verdict':11} "
            f"fresh {fresh:6.2f} s  kept {kept:5.2f} s  ratio {kept / fresh:.2f}  "
            f"clingo kept {peer:6.2f} s  ratio {kept / peer:.2f}",
            flush=True,
        )


def compare_loading(rows: int, element: Callable[[int], int | str], kind: str) -> None:
    rng = random.Random(1)
    frame = pandas.DataFrame({end: [element(rng.randrange(rows // 10)) for _ in range(rows)] for end in ("from", "to")})
    text = "type Node\ngiven edge :: (from: Node, to: Node)"

    def load(data: object) -> float:
        started = time.perf_counter()
        soq.Problem(text, data={"edge": data})
        return time.perf_counter() - started

    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder, "edges.csv"), index=False)
        times = [(load(frame), load(Path(folder, "edges.csv"))) for _ in range(5)]
    of_frame, of_file = (min(column) for column in zip(*times))
    print(f"{rows} rows of {kind:8}  DataFrame {of_frame:.2f} s  CSV {of_file:.2f} s  ratio {of_frame / of_file:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--questions", type=int, default=1000)
    parser.add_argument("--nodes", type=int, default=10_000)
    parser.add_argument("--rows", type=int, default=1_000_000)
    arguments = parser.parse_args()
    for edges_per_node, colours in [(1.5, 3), (3, 5)]:
        compare_questions(arguments.nodes, edges_per_node, colours, arguments.questions)
    compare_loading(arguments.rows, int, "integers")
    compare_loading(arguments.rows, "town {}".format, "names")


if __name__ == "__main__":
    main()
