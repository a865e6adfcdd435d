"""A solver for the 1-D, 2-D and 3-D Euler and Navier-Stokes equations, on any GPU or CPU.

A `Case` states a problem, and a `Simulation` advances it in memory. `run` writes a folder of
results, which `open` reads and `resume` carries on. `plot` and `animate` make figures and films.
`converge` and `compare` are studies.
"""

import os
import sys

from . import _native
from ._case import Case, cases
from ._figures import animate, plot
from ._reporting import Note
from ._runs import Run, open, resume, run
from ._simulation import Simulation
from ._studies import Level, Measurement, MethodResult, compare, converge

__all__ = [
    "Case",
    "Level",
    "Measurement",
    "MethodResult",
    "Note",
    "Run",
    "Simulation",
    "animate",
    "cases",
    "compare",
    "converge",
    "open",
    "plot",
    "resume",
    "run",
]
__version__: str = _native.VERSION

# Where there is no desktop, Mesa prints an "error" as it looks for the desktop's GPU.
if sys.platform == "linux" and "XDG_RUNTIME_DIR" not in os.environ:
    os.environ.setdefault("NODEVICE_SELECT", "1")
