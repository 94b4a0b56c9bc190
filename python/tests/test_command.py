import signal
import subprocess
import sysconfig
from pathlib import Path

from conftest import PIGEONS

import soq

SOQ = Path(sysconfig.get_path("scripts")) / "soq"


def test_the_command_is_the_whole_program(examples):
    def run(*arguments, **more):
        ran = subprocess.run([SOQ, *arguments], capture_output=True, text=True, cwd=examples, **more)
        return ran.returncode, ran.stdout

    assert run("--version") == (0, f"soq {soq.__version__}\n")
    assert run("solve", "colouring.soq", "data/petersen.col", "--count") == (0, "120\n")
    assert run("solve", "-", input="p cnf 1 2\n1 0\n-1 0\n") == (20, "s cnf 0 1 2\n")
    assert [run(*arguments)[0] for arguments in (["check", "absent.soq"], ["--no-such-flag"])] == [1, 2]


def test_it_runs_under_a_limit_on_addresses(examples):
    script = 'ulimit -v 3000000; exec "$0" solve queens.soq --count'
    assert subprocess.run(["sh", "-c", script, SOQ], capture_output=True, cwd=examples).stdout == b"92\n"


def test_ctrl_c_gives_the_best_model_so_far(tmp_path):
    (tmp_path / "a.soq").write_text(PIGEONS + "maximize if strict then 1 else 0.")
    with subprocess.Popen(
        [SOQ, "solve", tmp_path / "a.soq"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert b"found a model" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, errors = process.communicate()
    assert (process.returncode, b"not proved optimal" in out, b"Traceback" in errors) == (0, True, False)
