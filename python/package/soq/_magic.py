"""The cell magic `%%soq`."""

import argparse
import re
import shlex
import sys
from decimal import Decimal
from typing import Any, NoReturn

from ._answers import Answer
from ._errors import InputError
from ._problem import Problem


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"error: {message}\n{self.format_usage().rstrip()}")


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError("expected a name, `=` and a value")
    return name, value


def _parser() -> _Parser:
    parser = _Parser(prog="%%soq", description="Solves the cell, and shows the answer.", add_help=False)
    parser.add_argument("files", nargs="*", metavar="FILE", help="more specifications, or data files")
    each: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument("--data", **each, type=_assignment, metavar="NAME=VALUE", help="a variable, or else a file")
    parser.add_argument("-c", "--const", **each, type=_assignment, metavar="NAME=VALUE", help="override a const")
    parser.add_argument("--assume", **each, metavar="SENTENCE", help="take a sentence as true")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="give up after this long")
    parser.add_argument("--problem", metavar="VARIABLE", help="keep the problem in a variable, for more questions")
    parser.add_argument("--answer", metavar="VARIABLE", help="keep the answer in a variable")
    return parser


def load_ipython_extension(ipython: Any) -> None:
    """Registers `%%soq`. IPython calls it for `%load_ext soq`."""

    def run_cell(line: str, cell: str) -> Answer:
        arguments, variables = _parser().parse_intermixed_args(shlex.split(line)), ipython.user_ns
        data = {name: variables.get(value, value) for name, value in arguments.data}
        # The magic itself is the first line of the cell.
        sources = [("<cell>", "\n" + cell), *((path, None) for path in arguments.files)]
        constants = {name: _constant(value) for name, value in arguments.const}
        problem = Problem._of_sources(sources, data, constants, {"time_limit": arguments.time_limit})
        answer = problem.solve(assume=arguments.assume, time_limit=arguments.time_limit)
        variables.update(
            {name: own for name, own in [(arguments.problem, problem), (arguments.answer, answer)] if name}
        )
        return answer

    run_cell.__doc__ = _parser().format_help()
    ipython.register_magic_function(run_cell, magic_kind="cell", magic_name="soq")


def _constant(text: str) -> Decimal | str:
    return Decimal(text) if re.fullmatch(r"-?\d+\.\d+", text) else text


def register_if_in_ipython() -> None:
    """It does not import IPython."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None:
        load_ipython_extension(shell)
