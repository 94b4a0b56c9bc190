"""Ground and solve typed second-order logic, Bule programs and quantified Boolean formulas.

Start with `Problem`. In a notebook, importing the package also gives the cell magic `%%soq`.
"""

import atexit as _atexit

from . import _native
from ._answers import Answer, Certificate, Culprit, Instance, Verification
from ._errors import InputError, InputWarning, Stopped
from ._files import decode, join, pending, run_job
from ._formula import Formula
from ._game import Game
from ._magic import load_ipython_extension
from ._magic import register_if_in_ipython as _register_if_in_ipython
from ._model import Element, Model, quote
from ._options import Allowance, Loading, Reading, Solving
from ._problem import Problem

__all__ = [
    "Allowance",
    "Answer",
    "Certificate",
    "Culprit",
    "Element",
    "Formula",
    "Game",
    "InputError",
    "InputWarning",
    "Instance",
    "Loading",
    "Model",
    "Problem",
    "Reading",
    "Solving",
    "Stopped",
    "Verification",
    "decode",
    "join",
    "load_ipython_extension",
    "pending",
    "quote",
    "run_job",
]
__version__: str = _native.version()

# A call on another thread may still have an external solver running, or a file half written.
_atexit.register(_native.abandon)
_register_if_in_ipython()
