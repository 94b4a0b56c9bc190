"""What can go wrong."""

import sys
import warnings
from pathlib import Path


class InputError(ValueError):
    """Bad input, or one that is past a limit. It prints as on the command line.

    `file`, `line` and `column` are those of the first error, from 1. They are `None` if that has no one place.
    """

    __module__ = "soq"

    def __init__(self, text: str, file: str | None = None, line: int | None = None, column: int | None = None) -> None:
        super().__init__(text)
        self.file = file
        self.line = line
        self.column = column

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, which would be about the package and not about the input."""
        return str(self).splitlines()


class InputWarning(UserWarning):
    """The input has a meaning, but perhaps not the intended one."""

    __module__ = "soq"


class Stopped(Exception):
    """A limit of time or memory was reached, or the solver gave up, so there is no answer.

    `Problem.solve` does not raise it, but answers `"unknown"`.
    """

    __module__ = "soq"


def warn(text: str) -> None:
    """The warning points at the first caller outside the package."""
    package, frame, level = Path(__file__).parent, sys._getframe(), 1
    while frame.f_back is not None and Path(frame.f_code.co_filename).parent == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, InputWarning, stacklevel=level)
