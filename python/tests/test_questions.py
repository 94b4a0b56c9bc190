import gzip
import itertools
import json
import pickle
import random
from decimal import Decimal

import pytest
from conftest import COLOURING

import soq


def test_each_kind_of_symbol_has_its_python_type():
    model = (
        soq.Problem("""
        type T = {a; b}
        set :: (T).  pairs :: (T, {1..2}).  f :: T -> {1..2}.  g :: (T, T) -> T.  c :: T.  yes, no :: ()
        partial none :: T.  partial empty :: T -> T.  price :: {0.5; 2.0}  # Decimal
        given unit :: Decimal.  unit = 0.5
        (set = {b}). (pairs = {a,2}). f(a) = 2 & f(b) = 1. forall x, y :: T : g(x, y) = y.
        (c = b). yes & ~no. ~defined(none). forall x :: T : ~defined(empty(x)). price > unit.
    """)
        .solve()
        .model
    )
    assert model == {
        "set": frozenset({"b"}),
        "pairs": frozenset({("a", 2)}),
        "f": {"a": 2, "b": 1},
        "g": {(x, y): y for x in "ab" for y in "ab"},
        "c": "b",
        "yes": True,
        "no": False,
        "none": None,
        "empty": {},
        "price": Decimal(2),
    }
    assert [type(model[name]) for name in ("set", "f", "yes", "price")] == [frozenset, dict, bool, Decimal]
    assert json.loads(model.to_json())["pairs"] == [["a", 2]]
    assert "set = {b}\n" in str(model)


def test_all_questions_under_assumptions_agree_with_brute_force():
    rng, verdicts = random.Random(1), set()
    for _ in range(15):
        edges = [pair for pair in itertools.combinations(range(5), 2) if rng.random() < 0.5]
        problem = soq.Problem(COLOURING, data={"edge": edges, "Node": range(5)})
        colourings = [dict(enumerate(own)) for own in itertools.product([1, 2, 3], repeat=5)]
        proper = [own for own in colourings if all(own[a] != own[b] for a, b in edges)]
        for _ in range(6):
            fixed = {f"colour({node}) = {colour}": (node, colour) for node in range(5) for colour in [1, 2, 3]}
            assume = rng.sample(sorted(fixed), 3)

            def left(texts, fixed=fixed, proper=proper):
                return [own for own in proper if all(own[fixed[text][0]] == fixed[text][1] for text in texts)]

            answer = problem.solve(assume=assume)
            verdicts.add(answer.result)
            assert problem.count(assume=assume) == len(left(assume))
            listed = [tuple(model["colour"].items()) for model in problem.models(assume=assume)]
            assert sorted(listed) == sorted(tuple(own.items()) for own in left(assume))
            if left(assume):
                assert answer.model["colour"] in left(assume) and answer.blame == []
                brave = problem.consequences("brave", assume=assume)["colour"]
                assert brave == {row for own in left(assume) for row in own.items()}
            else:
                assert answer.result == "unsat" and not left(answer.blame) and answer.blame_minimal
                assert all(left(set(answer.blame) - {one}) for one in answer.blame)
    assert verdicts == {"sat", "unsat"}


def test_a_listing_is_lazy_and_a_count_has_any_size():
    problem = soq.Problem("type T = {1..20000}. p :: (T)")
    assert len(list(itertools.islice(problem.models(), 100))) == 100
    assert [len(list(problem.models(limit))) for limit in (0, 1, 40)] == [0, 1, 40]
    assert problem.count() == 2**20000


def test_optimising_reports_each_better_model():
    problem = soq.Problem("type T = {1..12}. p :: (T). sum{x in p : x} <= 30. maximize sum{x in p : x * x}.")
    seen = []
    answer = problem.solve(on_improvement=lambda model: seen.append((model.objective[0], problem.check(model))))
    assert answer.objective == answer.bound == [314] and answer.optimal
    assert [value for value, _ in seen] == sorted({value for value, _ in seen}) and seen[-1] == (314, [])
    assert problem.solve(assume="~p(12)").objective == [302]
    assert [model.objective[0] for model in problem.models(2, ranked=True)] == [314, 308]

    first = problem.solve(on_improvement=lambda model: False)
    assert first.result == "sat" and not first.optimal
    with pytest.raises(ZeroDivisionError):
        problem.solve(on_improvement=lambda model: 1 / 0)


def test_check_and_explain_name_sentences_and_instances(petersen):
    model = petersen.solve().model
    model["colour"][1] = model["colour"][0]
    [culprit] = petersen.check(model)
    assert culprit.place == "<string>:7:1" and "x = 0, y = 1" in [own.elements for own in culprit.instances]
    with pytest.raises(soq.InputError, match="not an element"):
        petersen.check({"colour": dict.fromkeys(range(10), 9)})
    assert petersen.explain() == []

    [culprit] = soq.Problem(COLOURING, {"edge": [(1, 2), (2, 3), (1, 3), (3, 4)]}, {"colours": 2}).explain()
    assert [own.facts for own in culprit.instances] == [["edge(1,2)"], ["edge(1,3)"], ["edge(2,3)"]]


def test_check_takes_every_kind_of_value():
    problem = soq.Problem("type T = {a; b}. p :: (T). q :: (). partial c :: T. ~q. (p = {}). defined(c) => c = a.")
    assert not any(problem.check(model) for model in problem.models())
    assert [len(problem.check(values)) for values in [{"q": True}, {"p": {"a"}}, {"c": "b"}, {"c": None}]] == [
        1,
        1,
        1,
        0,
    ]
    assert soq.Problem("type E = {}. f :: {1..2} -> E").check({})


def test_witnesses_and_counterexamples(examples):
    def solve(name, target):
        files = examples / f"{name}.soq", examples / "data/debate.apx"
        return soq.Problem.from_files(*files, constants={"target": target}).solve()

    assert "a" in solve("credulous", "a").model.witnesses["defence"]
    assert solve("sceptical", "a").counterexample == {"extension": {"b", "d"}}


def test_formulas_and_bule_programs():
    formula = soq.Formula([("exists", [1, 2]), ("forall", [3])], [[1, 2, 3], [-1, -2]])
    assert formula.solve(assume=[-1]).model == {1: False, 2: True}
    assert formula.solve(assume=[1, 2]).blame == [1, 2]
    assert formula.count() == 2
    assert soq.Formula([("forall", [1])], [[1]]).solve().counterexample == {1: False}
    assert [soq.Formula(clauses=clauses).solve().result for clauses in ([], [[]])] == ["sat", "unsat"]
    with pytest.raises(soq.InputError, match="0 is no literal"):
        soq.Formula(clauses=[[1, 0, 2]])

    program = soq.Problem("item[X] :: #exists[0] p(X).\nitem[X] :: p(X).", data={"item": [1, 2]})
    model = program.solve().model
    assert model == {"p(1)": True, "p(2)": True} and not program.check(model) and program.check({"p(1)": False})


def test_each_question_about_all_models_can_be_projected():
    formula = soq.Problem("c p show 1 0\np cnf 2 2\n1 2 0\n2 0\n")
    assert [formula.count(project=True, assume=assume) for assume in ([], [1])] == [2, 1]
    assert {tuple(model.items()) for model in formula.models(project=True)} == {((1, False),), ((1, True),)}
    assert [formula.consequences("cautious", project=project) for project in (False, True)] == [{2: True}, {}]


def test_export_and_decode(petersen, tmp_path):
    for name, start in [("a.qcir", "#QCIR"), ("a.qdimacs", "c ")]:
        petersen.write(tmp_path / name)
        assert (tmp_path / name).read_text().startswith(start)
        assert soq.Problem.from_files(tmp_path / name).count() == 120
    petersen.write(tmp_path / "a.qcir.gz")
    assert gzip.decompress((tmp_path / "a.qcir.gz").read_bytes()).decode() == petersen.export("qcir")

    formula = soq.Problem.from_files(tmp_path / "a.qdimacs")
    lines = [f"V {variable if value else -variable} 0\n" for variable, value in formula.solve().model.items()]
    (tmp_path / "answer").write_text("s cnf 1\n" + "".join(lines))
    assert not petersen.check(soq.decode(tmp_path / "a.qdimacs", tmp_path / "answer").model)
    with pytest.raises(soq.InputError, match="is an input"):
        formula.write(tmp_path / "a.qdimacs")


def test_certificates(petersen, tmp_path):
    game = soq.Formula([("forall", [1]), ("exists", [2])], [[1, 2], [-1, -2]])
    game.certify().write(tmp_path / "s.aag")
    certificate = soq.Certificate.read(tmp_path / "s.aag")
    assert certificate.claim is True and game.verify(certificate, dimacs=tmp_path / "check.cnf").proves is True
    assert soq.Problem.from_files(tmp_path / "check.cnf").solve().result == "unsat"
    assert game.verify(game.renew(certificate))
    with pytest.raises(soq.InputError):
        petersen.verify(certificate)


def test_parts_give_the_answer_of_the_whole(tmp_path):
    # The order of an open type is that of the data, and must survive.
    text = (
        "type T. given w :: T -> Int. p :: (T). forall x, y :: T : p(x) & x < y => p(y). minimize sum{x in p : w(x)}."
    )
    problem = soq.Problem(text, data={"w": {"z": 5, "m": -1, "a\nb": -2}})
    parts = problem.split(3, tmp_path / "jobs")
    assert soq.pending(tmp_path / "jobs") == list(range(1, parts + 1)) and soq.join(tmp_path / "jobs").reason
    assert not any(soq.run_job(tmp_path / "jobs", part) for part in range(1, parts + 1))
    assert soq.join(tmp_path / "jobs").model == problem.solve().model == {"p": {"m", "a\nb"}}


def test_play_trace_and_statistics(petersen):
    game = soq.Problem("forall p :: () : exists q :: () : p <=> q.").play()
    assert game.truth and game.question == "p :: ()"
    with pytest.raises(soq.InputError):
        game.answer("maybe")
    game.answer("true")
    assert (game.replies, game.question) == (["q = true"], None)
    game.undo()
    assert game.question == "p :: ()"
    assert "unit" in soq.Formula(clauses=[[1]]).trace().lower()
    assert "<string>:7:1" in petersen.statistics()


def test_errors_have_their_place_and_warnings_point_at_the_caller(petersen):
    with pytest.raises(soq.InputError) as caught:
        soq.Problem("p :: ()\np & q.", name="mine.soq")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == ("mine.soq", 2, 5)
    assert str(error).startswith("error: there is no predicate") and "p & q." in str(error)
    with pytest.raises(soq.InputError) as caught:
        petersen.solve(assume=["colour(0) = 1", "color(1) = 2"])
    assert caught.value.file == "<assumption 2>"
    with pytest.warns(soq.InputWarning, match="edge") as warned:
        soq.Problem(COLOURING)
    assert warned[0].filename == __file__


def test_options_are_used_or_refused(petersen):
    assert petersen.solve(engine="expansion", assume=["colour(0) = 2"]).model["colour"][0] == 2
    with pytest.raises(soq.InputError, match="no-such-solver"):
        petersen.solve(solver="no-such-solver --flag")
    with pytest.raises(soq.InputError, match="the limit is 5"):
        soq.Problem(COLOURING, data={"edge": [(1, 2), (2, 3)]}, max_ground=5).solve()
    with pytest.raises(TypeError, match="timeout"):
        petersen.solve(timeout=1)
    for options in [{"engine": "magic"}, {"time_limit": -1}, {"threads": "two"}]:
        with pytest.raises(ValueError):
            petersen.solve(**options)
