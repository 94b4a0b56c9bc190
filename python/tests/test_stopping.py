import _thread
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import PIGEONS

import soq

HARD_CALLS = {
    "kept": lambda problem, **limit: problem.solve(assume=["strict"], **limit),
    "ground again": lambda problem, **limit: problem.solve(assume=["strict | strict & at(9, 9)"], **limit),
    "count": lambda problem, **limit: problem.count(assume=["strict"], **limit),
    "models": lambda problem, **limit: next(problem.models(assume=["strict"], **limit)),
}


def is_usable_from_another_thread(problem):
    with ThreadPoolExecutor() as pool:
        return pool.submit(problem.solve, assume=["~strict", "at(5, 5)"]).result().result == "sat"


@pytest.mark.parametrize("kind", HARD_CALLS)
def test_ctrl_c_interrupts_a_call(kind):
    problem = soq.Problem(PIGEONS)
    # The timer needs the interpreter lock, so it only fires if the call has released that.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        HARD_CALLS[kind](problem)
    assert is_usable_from_another_thread(problem)


@pytest.mark.parametrize("kind", HARD_CALLS)
def test_a_time_limit_ends_a_call(kind):
    problem = soq.Problem(PIGEONS)
    if kind in ("count", "models"):
        with pytest.raises(soq.Stopped, match="time limit"):
            HARD_CALLS[kind](problem, time_limit=0.2)
    else:
        answer = HARD_CALLS[kind](problem, time_limit=0.2)
        assert (answer.result, answer.reason) == ("unknown", "the time limit was reached")
    assert is_usable_from_another_thread(problem)


def test_a_time_limit_leaves_the_best_model_so_far():
    answer = soq.Problem(PIGEONS + "maximize if strict then 1 else 0.").solve(time_limit=3)
    assert (answer.result, answer.objective, answer.bound, answer.optimal) == ("sat", [0], [1], False)


def test_a_limit_ends_the_wait_for_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "never.soq")
    with pytest.raises(soq.Stopped):
        soq.Problem.from_files(tmp_path / "never.soq", time_limit=0.1)


def test_threads_share_a_problem_and_a_listing(petersen):
    def colour_of(node):
        return petersen.solve(assume=[f"colour({node % 10}) = {node % 3 + 1}"]).model["colour"][node % 10]

    models = petersen.models()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(colour_of, range(60))) == [node % 3 + 1 for node in range(60)]
        assert pool.submit(next, models).result() != next(models)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_can_ask(petersen):
    assert petersen.solve(assume=["colour(0) = 1"]).result == "sat"
    child = os.fork()
    if child == 0:
        signal.alarm(60)
        os._exit(petersen.solve(assume=["colour(0) = 3"]).model["colour"][0])
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 3
