"""A case being advanced in memory."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, count, on_grid, real
from ._case import Case, as_case
from ._reporting import reporter, say
from ._view import USUAL_FIELDS, View


class Simulation(View):
    """A case at t = 0, ready to step.

    The keywords are the command line's options: `scheme`, `reconstruction`, `integrator`, `theta`,
    `cfl`, `backend`, `adapter`, `kernel`, `threads`, `precision`, and `symmetry=False`.
    """

    def __init__(self, case: Case | str | PathLike[str], **settings: Any) -> None:
        self.case = as_case(case)
        self._native = _native.Simulation(self.case._native, settings)
        say(self.notes)

    @property
    def time(self) -> float:
        """The simulated time."""
        return self._native.progress()[0]

    @property
    def steps(self) -> int:
        """The steps taken."""
        return self._native.progress()[1]

    @property
    def dt(self) -> float:
        """The size of the last step."""
        return self._native.progress()[2]

    @property
    def engine(self) -> str:
        """The method, and what it runs on."""
        return self._native.engine()[0]

    @property
    def notes(self) -> list[str]:
        """All that it has warned of."""
        return self._native.engine()[1]

    def advance_to(
        self, time: float | None = None, *, steps: int | None = None, progress: bool | None = None
    ) -> None:
        """Steps to just `time`, or to the case's end, in at most `steps` steps.

        Other threads run meanwhile. Ctrl-C stops it after a whole step, from which it can go on.
        `progress` shows or hides the bar, which terminals and notebooks get by default.
        """
        now = self.time
        end = max(self.case.t_end, now) if time is None else time
        with reporter(progress, now) as report:
            self._native.advance(end, None if steps is None else count(steps, "steps"), report)

    def step(self, steps: int = 1) -> None:
        """Takes so many steps, or fewer if the case's end comes first."""
        self.advance_to(steps=steps)

    def field(self, name: str = "density") -> Floats:
        """A new array [ny, nx], lowest y first, or [nx] in 1-D. Solids are NaN.

        The names are density, pressure, u, v, velocity, mach, vorticity, schlieren, temperature,
        entropy and internal-energy.
        """
        return self._shaped(self._native.field(name))

    def state(self) -> Floats:
        """A new array of (rho, rho u, rho v, E): [ny, nx, 4], or [nx, 4] in 1-D. Solids are 0."""
        return self._shaped(self._native.state(), 4)

    def set_state(
        self,
        state: ArrayLike | None = None,
        *,
        rho: ArrayLike | None = None,
        u: ArrayLike | None = None,
        v: ArrayLike | None = None,
        p: ArrayLike | None = None,
    ) -> None:
        """Replaces the state by an array like `state()`, or else changes the fields that are named.

        Solids stay so. If the state is refused, nothing changes.
        """
        named = {"rho": rho, "u": u, "v": v, "p": p}
        if (state is None) == all(values is None for values in named.values()):
            raise ValueError("give either a state, or some of rho, u, v and p")
        shape = (*self.case.shape, 4)
        array = self._conserved(named) if state is None else real(state, "state")
        if array.shape not in (shape, (1, *shape)):
            raise ValueError(f"the state has the shape {array.shape}, and must have {shape}")
        heard = len(self.notes)
        self._native.set_state(array.tobytes())
        say(self.notes[heard:])

    def _conserved(self, named: dict[str, ArrayLike | None]) -> Floats:
        rho, u, v, p = (
            self.field(field) if values is None else on_grid(values, key, self.case.shape)
            for (key, values), field in zip(named.items(), USUAL_FIELDS)
        )
        energy = p / (self.case.gamma - 1) + 0.5 * rho * (u * u + v * v)
        return np.stack([rho, rho * u, rho * v, energy], axis=-1)

    @property
    def forces(self) -> dict[str, Floats]:
        """The present force on each obstacle, along x and y."""
        forces = self._native.reading()[0]
        return {name: np.array(force) for name, force in zip(self.case._facts["obstacles"], forces)}

    @property
    def probes(self) -> dict[str, dict[str, float]]:
        """The present density, u, v and pressure at each probe."""
        states = self._native.reading()[1]
        return {
            name: dict(zip(USUAL_FIELDS, state))
            for name, state in zip(self.case._facts["probes"], states)
        }

    def to_xarray(self, fields: Iterable[str] = USUAL_FIELDS) -> Any:
        """The present fields as an `xarray.Dataset`."""
        names = [fields] if isinstance(fields, str) else fields
        return self._dataset({name: self.field(name) for name in names}, self.time)

    def __repr__(self) -> str:
        reached = f"t = {self.time:g} after {self.steps} steps"
        return f"<ldcu.Simulation {self.case.name!r}: {reached}, {self.engine}>"

    def _repr_png_(self) -> bytes:
        return self._native.picture("density")
