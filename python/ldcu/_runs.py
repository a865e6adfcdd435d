"""Runs that have a folder."""

import json
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats, count
from ._case import Case, as_case
from ._reporting import reporter
from ._view import View


class Run(View):
    """A run's folder, as it was when it was opened. `manifest` is the content of its run.json."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self._native = _native.StoredRun(self.folder)
        self.manifest: dict[str, Any] = json.loads(self._native.manifest())
        self.case = Case._of(self._native.case())

    @property
    def status(self) -> str:
        """One of running, finished, stopped, interrupted and failed."""
        return str(self.manifest["status"])

    @property
    def time(self) -> float:
        """The time reached."""
        return float(self.manifest["time"])

    @property
    def steps(self) -> int:
        """The steps taken."""
        return int(self.manifest["steps"])

    @property
    def times(self) -> Floats:
        """The time of each frame."""
        return np.array([frame["time"] for frame in self.manifest["frames"]], dtype=float)

    def field(self, name: str = "density", frame: int | None = None) -> Floats:
        """As `Simulation.field`: of a frame, or else of the final state or the newest checkpoint.

        Frames count from 0, or back from -1. Before the last, they have only the run's `fields`.
        """
        if frame is not None:
            frame = count(
                frame + len(self.times) if -len(self.times) <= frame < 0 else frame, "frame"
            )
        return self._shaped(self._native.field(name, frame))

    def state(self) -> Floats:
        """As `Simulation.state`: the final one, or else the newest checkpoint's."""
        return self._shaped(self._native.state(), 4)

    def _log(self, name: str) -> dict[str, Floats]:
        return {column: np.asarray(values) for column, values in self._native.log(name)}

    @property
    def history(self) -> dict[str, Floats]:
        """The columns of history.csv: step, time, dt, mass, energy and so on."""
        return self._log("history")

    @property
    def forces(self) -> dict[str, Floats]:
        """The columns of forces.csv: step, time, and NAME_x and NAME_y for each obstacle."""
        return self._log("forces")

    @property
    def probes(self) -> dict[str, Floats]:
        """The columns of probes.csv: step, time, and NAME_density and so on for each probe."""
        return self._log("probes")

    def to_xarray(self, fields: Iterable[str] | None = None) -> Any:
        """All frames as an `xarray.Dataset`, with the run's `fields` or these."""
        names = [fields] if isinstance(fields, str) else fields or self.manifest["fields"]
        frames = range(len(self.times))
        stacks = {name: np.stack([self.field(name, frame) for frame in frames]) for name in names}
        return self._dataset(stacks, self.times)

    def __repr__(self) -> str:
        reached = f"{self.status} at t = {self.time:g}"
        return f"<ldcu.Run {str(self.folder)!r}: {reached}, {len(self.times)} frames>"

    def _repr_png_(self) -> bytes:
        return self._native.picture(self.manifest["fields"][0])


def open(folder: str | PathLike[str]) -> Run:
    """The run in a folder, which Python or the command line wrote."""
    return Run(folder)


def run(
    case: Case | str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    progress: bool | None = None,
    **options: Any,
) -> Run:
    """Solves a case as `ldcu run` does, into `out` or else a new folder under out/.

    The keywords are those of `Simulation`, and `frames`, `times`, `fields`, `formats`, `steps`,
    `history_every`, `checkpoint_every` and `overwrite`. Ctrl-C saves the run for `resume`.
    """
    case = as_case(case)
    with reporter(progress) as report:
        return Run(_native.run(case._native, options | {"out": out}, report))


def resume(
    folder: Run | str | PathLike[str], *, progress: bool | None = None, **options: Any
) -> Run:
    """Goes on with a run as `ldcu resume` does.

    The keywords are `t_end`, `steps`, `frames`, `times`, `fields`, `formats`, `checkpoint_every`,
    `backend`, `adapter`, `kernel` and `threads`.
    """
    with reporter(progress) as report:
        return Run(
            _native.resume(folder.folder if isinstance(folder, Run) else folder, options, report)
        )
