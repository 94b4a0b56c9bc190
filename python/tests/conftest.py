from pathlib import Path

import networkx
import pytest

import soq

ROOT = Path(__file__).resolve().parents[2]

COLOURING = """
const colours = 3
type Node
type Colour = {1..colours}
given edge :: (Node, Node)
colour :: (Node) -> Colour
forall (x, y) in edge : colour(x) != colour(y).
"""

# The order keeps its symmetry from being found, so that no solver refutes `strict` in a lifetime.
PIGEONS = """
type P = {1..30}
type H = {1..29}
at :: (P, H)
strict :: ()
forall p :: P : strict => exists h :: H : at(p, h).
forall p, q :: P, h :: H where p < q : ~at(p, h) | ~at(q, h) | p + h < 0.
forall p :: P, h :: H where p = h + 1 & p < 3 : ~at(p, h).
"""

AWKWARD = [
    'say "hi"',
    "it's",
    "<b>&amp;",
    "a & b",
    "two\nlines",
    "back\\slash \\N",
    "$x$",
    "a). q(b",
    "no\u00a0break",
    "",
]


@pytest.fixture
def petersen():
    return soq.Problem(COLOURING, data={"edge": networkx.petersen_graph().edges})


@pytest.fixture
def examples():
    return ROOT / "examples"
