"""Runs that have a folder."""

import json
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from . import _native, _surface
from ._arrays import Floats, count
from ._case import Case, as_case
from ._idling import check_idle_calls
from ._names import field_name, with_field_names
from ._reporting import reporter, say
from ._view import View

# For each folder, how often in a row `resume` has taken no step.
idle_calls: dict[Path, int] = {}


class Run(View):
    """A run's folder, as it was when it was opened. `manifest` is the content of its run.json."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self._native = _native.StoredRun(self.folder, None)
        self.manifest: dict[str, Any] = json.loads(self._native.manifest())
        self.case = Case._of(self._native.case())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_native": self._native.manifest()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _native=_native.StoredRun(state["folder"], state["_native"]))

    @property
    def status(self) -> str:
        """One of running, finished, stopped, unsettled, interrupted and failed."""
        return str(self.manifest["status"])

    @property
    def steady(self) -> bool:
        """Whether it seeks only the steady state. Its times are then steps; its logs have none."""
        return bool(self.manifest.get("steady"))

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

        Frames count from 0, or back from -1. Before the last, they have only the run's `fields`,
        and in 3-D only if its `formats` have npy.
        """
        index = None if frame is None else self._index(frame)
        return self._shaped(self._native.field(field_name(name), index))

    def _index(self, frame: int) -> int:
        frames = len(self.times)
        if not -frames <= frame < frames:
            raise ValueError(f"{self.folder} has no frame {frame}; it has {frames}, counted from 0")
        return count(frame % frames, "frame")

    def exact(self, name: str = "density", frame: int | None = None) -> Floats:
        """The case's exact solution for what `field` gives."""
        time = self._native.time() if frame is None else self.times[self._index(frame)]
        return self.case.exact(name, time)

    def state(self) -> Floats:
        """As `Simulation.state`: the final one, or else the newest checkpoint's."""
        return self._shaped_state(self._native.state())

    def _log(self, name: str) -> dict[str, Floats]:
        return {column: np.asarray(values) for column, values in self._native.log(name)}

    @property
    def history(self) -> dict[str, Floats]:
        """The columns of history.csv: step, time, dt, mass, energy and so on.

        Each tracer's total is TRACER_mass.
        """
        return self._log("history")

    @property
    def forces(self) -> dict[str, Floats]:
        """The columns of forces.csv: step, time, and NAME_x and NAME_y for each obstacle.

        A 3-D run has NAME_z too.
        """
        return self._log("forces")

    @property
    def moments(self) -> dict[str, Floats]:
        """The columns of moments.csv: step, time, and NAME_z for each obstacle, about its pivot.

        A 3-D run has NAME_x and NAME_y too.
        """
        return self._log("moments")

    @property
    def sides(self) -> dict[str, Floats]:
        """The columns of sides.csv: step, time, and the mass flow out through left and so on."""
        return self._log("sides")

    @property
    def residuals(self) -> dict[str, Floats]:
        """The columns of a steady run's residuals.csv: step, density, momentum and energy."""
        return self._log("residuals")

    @property
    def probes(self) -> dict[str, Floats]:
        """The columns of probes.csv: step, time, and NAME_density and so on for each probe.

        Each tracer's mass fraction there is NAME_TRACER.
        """
        return self._log("probes")

    @property
    def surface(self) -> _surface.Surface:
        """The columns of surface.csv, with a row for each piece of wall in the final state.

        They are obstacle, x, y, normal_x, normal_y, length, density, u, v and pressure. A 3-D run
        has z, normal_z and w too, and area in place of length. A viscous run also has shear and
        heat_flux, and rows for its no-slip sides, with the side's name under obstacle.
        """
        self._walls()
        if not self._native.has_ended():
            raise ValueError(
                f"{self.folder} has no surface.csv: its status is `{self.status}`\n"
                "help: let it finish, or resume it"
            )
        return _surface.read(self.folder / "surface.csv", self.case)

    def to_xarray(self, fields: Iterable[str] | None = None) -> Any:
        """All frames as an `xarray.Dataset`, with the run's `fields` or these."""
        names = [fields] if isinstance(fields, str) else fields or self.manifest["fields"]
        frames = range(len(self.times))
        stacks = {name: np.stack([self.field(name, frame) for frame in frames]) for name in names}
        return self._dataset(stacks, self.times)

    def __repr__(self) -> str:
        moment = f"step {self.steps}" if self.steady else f"t = {self.time:g}"
        return (
            f"<ldcu.Run {str(self.folder)!r}: {self.status} at {moment}, {len(self.times)} frames>"
        )

    def _repr_png_(self) -> bytes:
        return self._native.picture(self.manifest["fields"][0])


def open(folder: str | PathLike[str]) -> Run:
    """The run in a folder, which Python or the command line wrote."""
    return Run(folder)


def warn_if_unsettled(done: Run) -> None:
    if done.status == "unsettled":
        note = f"{done.folder} has not settled after {done.steps} steps"
        say([f"{note}, so its results are not the steady state; `ldcu resume` goes on"])


def run(
    case: Case | str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    cells: int | Iterable[int] | None = None,
    t_end: float | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Run:
    """Solves a case as `ldcu run` does, into `out` or else a new folder under out/.

    The keywords are those of `Simulation`, and `frames`, `times`, `fields`, `formats`, `steps`,
    `history_every`, `checkpoint_every` and `overwrite`. In 3-D, `slice` and `project` say what the
    frames' pictures show. Ctrl-C saves the run for `resume`.
    """
    case = as_case(case, cells, t_end)._with_own_files()
    is_steady = case.steady if options.get("steady") is None else options["steady"]
    with reporter(progress, is_steady=is_steady) as report:
        done = Run(_native.run(case._native, with_field_names(options) | {"out": out}, report))
    idle_calls.pop(done.folder, None)
    warn_if_unsettled(done)
    return done


def is_steady_run(folder: str | PathLike[str]) -> bool:
    try:
        return bool(json.loads(_native.StoredRun(folder, None).manifest()).get("steady"))
    except ValueError:
        # A run whose run.json is damaged may still resume from its checkpoint.
        return False


def resume(
    folder: Run | str | PathLike[str], *, progress: bool | None = None, **options: Any
) -> Run:
    """Goes on with a run as `ldcu resume` does.

    The keywords are `t_end`, `steps`, `frames`, `times`, `fields`, `formats`, `checkpoint_every`,
    `backend`, `adapter`, `kernel` and `threads`.
    """
    path = folder.folder if isinstance(folder, Run) else folder
    with reporter(progress, is_steady=is_steady_run(path)) as report:
        has_stepped = _native.resume(path, with_field_names(options), report)
    done = Run(path)
    warn_if_unsettled(done)
    calls = idle_calls.pop(done.folder, 0) + 1
    if not has_stepped:
        idle_calls[done.folder] = calls
        check_idle_calls(calls, done.time, done.case.t_end, "give resume a later `t_end`")
    return done
