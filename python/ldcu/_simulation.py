"""A case being advanced in memory."""

import copy
from collections.abc import Iterable
from os import PathLike
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _surface
from ._arrays import Floats, conserved, count, gas_components, on_grid, velocity_names
from ._case import SIDES, Case, as_case
from ._idling import check_idle_calls
from ._names import field_name, tracer_named, with_symbols
from ._reporting import reporter, say
from ._view import View
from ._wording import reworded


class Simulation(View):
    """A case at t = 0, ready to step.

    `cells` and `t_end` replace the case's. The other keywords are the command line's options:
    `scheme`, `reconstruction`, `integrator`, `theta`, `cfl`, `backend`, `adapter`, `kernel`,
    `threads`, `precision`, `symmetry=False`, `steady=True` and `low_mach=True`.

    `copy.copy` and `copy.deepcopy` give an independent simulation, which goes on to the same bits.
    """

    def __init__(
        self,
        case: Case | str | PathLike[str],
        *,
        cells: int | Iterable[int] | None = None,
        t_end: float | None = None,
        **settings: Any,
    ) -> None:
        self.case = as_case(case, cells, t_end)
        readable = self.case._with_own_files()
        self._native = _native.Simulation(readable._native, settings)
        self._idle_calls = 0
        say(self._native.engine()[1])

    def __copy__(self) -> "Simulation":
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self), _native=self._native.copy())
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "Simulation":
        twin = memo[id(self)] = copy.copy(self)
        others = {name: value for name, value in vars(self).items() if name != "_native"}
        vars(twin).update(copy.deepcopy(others, memo))
        return twin

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Simulation cannot be pickled, since it holds threads or a GPU\n"
            "help: send its Case to the worker, and return its state(), its fields or a Run"
        )

    @property
    def steady(self) -> bool:
        """Whether it seeks only the steady state. Its `time` then counts steps."""
        return self._native.is_steady()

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
        return [reworded(note) for note in self._native.engine()[1]]

    def advance_to(
        self, time: float | None = None, *, steps: int | None = None, progress: bool | None = None
    ) -> None:
        """Steps to just `time`, or to the case's end, in at most `steps` steps.

        Other threads run meanwhile. Ctrl-C stops it after a whole step, from which it can go on.
        `progress` shows or hides the bar, which terminals and notebooks get by default.
        """
        now, taken, _ = self._native.progress()
        end = max(self.case.t_end, now) if time is None else time
        with reporter(progress, now, self.steady) as report:
            self._native.advance(end, None if steps is None else count(steps, "steps"), report)
        self._idle_calls = self._idle_calls + 1 if self.steps == taken else 0
        remedy = "give the Simulation a later `t_end`, or call advance_to with a later time"
        check_idle_calls(self._idle_calls, now, self.case.t_end, remedy)

    def step(self, steps: int = 1) -> None:
        """Takes so many steps, or fewer if the case's end comes first.

        At the end it does nothing. A loop that goes on calling it there ends in a `ValueError`.
        """
        self.advance_to(steps=steps)

    def field(self, name: str = "density") -> Floats:
        """A new array [ny, nx], lowest y first; [nx] in 1-D, [nz, ny, nx] in 3-D. Solids are NaN.

        The names are density or rho, pressure or p, u, v, velocity, mach, vorticity, schlieren,
        temperature, entropy and internal-energy. A tracer's name gives its mass fraction. A 3-D
        case also has w, q-criterion, and vorticity-x, vorticity-y and vorticity-z.
        """
        return self._fields([name])[name]

    def _fields(self, names: list[str]) -> dict[str, Floats]:
        arrays = self._native.fields([field_name(name) for name in names]) if names else []
        return {name: self._shaped(array) for name, array in zip(names, arrays)}

    def exact(self, name: str = "density") -> Floats:
        """That field of the case's exact solution, at the present time."""
        return self.case.exact(name, self.time)

    def state(self) -> Floats:
        """A new array of (rho, rho u, rho v, E): [ny, nx, 4], or [nx, 4] in 1-D. Solids are 0.

        In 3-D it is [nz, ny, nx, 5], with rho w before E. Each tracer's rho Y follows E, and makes
        the last axis longer. So do several gases; `Case.components` names it all.
        """
        return self._shaped_state(self._native.state())

    def set_state(
        self,
        state: ArrayLike | None = None,
        *,
        rho: ArrayLike | None = None,
        u: ArrayLike | None = None,
        v: ArrayLike | None = None,
        w: ArrayLike | None = None,
        p: ArrayLike | None = None,
        density: ArrayLike | None = None,
        pressure: ArrayLike | None = None,
        **tracers: ArrayLike | None,
    ) -> None:
        """Replaces the state by an array like `state()`, or else changes the fields that are named.

        `density` is `rho`, and `pressure` is `p`. Solids stay so. A refusal changes nothing.
        A tracer's name sets its mass fraction. Tracers that are not given keep theirs.
        Each cell also keeps its mixture of gases, unless `state` has all components.
        """
        if w is not None and self.z is None:
            raise ValueError(f"{self.case.name} has no `w`, since it is not 3-D")
        given = dict(rho=rho, u=u, v=v, w=w, p=p, density=density, pressure=pressure)
        named = with_symbols(
            {
                key: on_grid(values, key, self.case.shape)
                for key, values in given.items()
                if values is not None
            }
        )
        fractions = self._fractions(tracers)
        if (state is None) == (not named and not fractions):
            others = " and the tracers" if self.case.tracers else ""
            velocity = ", ".join(velocity_names(self.case.shape))
            raise ValueError(f"give either a state, or some of rho, {velocity} and p{others}")
        if state is not None:
            array = conserved(state, "state", self.case.shape, self.case.components)
        else:
            array = self._with_fractions(named, fractions) if fractions else self._conserved(named)
        heard = len(self._native.engine()[1])
        self._native.set_state(array.tobytes(), array.shape[-1] > gas_components(self.case.shape))
        say(self._native.engine()[1][heard:])

    def _fractions(self, keywords: dict[str, ArrayLike | None]) -> dict[str, Floats]:
        fractions = {}
        for key, values in keywords.items():
            name = tracer_named(key, self.case.tracers)
            if name is None and tracer_named(key, self.case.gases):
                raise ValueError(
                    f"the volume fraction `{key}` cannot be set alone, since the gas's mass goes "
                    "with it\nhelp: give a whole `state`, with all of `Case.components`"
                )
            if name is None:
                known = f"; the tracers are {', '.join(self.case.tracers)}"
                raise TypeError(
                    f"unexpected keyword argument '{key}'{known if self.case.tracers else ''}"
                )
            if name in fractions:
                raise ValueError(f"`{name}` is given twice, in two spellings")
            if values is not None:
                fractions[name] = on_grid(values, key, self.case.shape)
        return fractions

    def _with_fractions(self, named: dict[str, Floats], fractions: dict[str, Floats]) -> Floats:
        """What is not named keeps its bits."""
        state, first = self.state(), gas_components(self.case.shape)
        if named:
            gas = self._conserved(named)
            # The later half of the gases' components are fractions of the volume.
            end = (first + len(self.case.tracers) + len(self.case.components)) // 2
            with np.errstate(all="ignore"):  # Solids have no density.
                state[..., first:end] *= gas[..., :1] / state[..., :1]
            state[..., :first] = gas
        for name, values in fractions.items():
            with np.errstate(all="ignore"):
                state[..., first + self.case.tracers.index(name)] = state[..., 0] * values
        return state

    def _conserved(self, named: dict[str, Floats]) -> Floats:
        keys = ("rho", *velocity_names(self.case.shape), "p")
        fields = named | self._fields([key for key in keys if key not in named])
        rho, *velocity, p = (fields[key] for key in keys)
        heat = p / (self.case.gamma - 1)
        if self.case.gases:
            coefficients = self._shaped(self._native.energy_coefficients(), 2)
            heat = coefficients[..., 0] * p + coefficients[..., 1]
        energy = heat + 0.5 * rho * sum(part * part for part in velocity)
        return np.stack([rho, *(rho * part for part in velocity), energy], axis=-1)

    @property
    def totals(self) -> dict[str, float]:
        """The present mass, momentum_x and so on, energy and NAME_mass, as in `Run.history`."""
        tracers = [f"{name}_mass" for name in (*self.case.tracers, *self.case.gases)]
        momenta = [f"momentum_{axis}" for axis in ("xy" if self.z is None else "xyz")]
        names = ["mass", *momenta, "energy", *tracers]
        return dict(zip(names, self._native.totals()))

    @property
    def forces(self) -> dict[str, Floats]:
        """The present force on each obstacle, along x and y, and in 3-D along z."""
        forces = self._native.reading()[0]
        return {name: np.array(force) for name, force in zip(self.case._facts["obstacles"], forces)}

    @property
    def moments(self) -> dict[str, float]:
        """The present moments on the obstacles, named as in `Run.moments`."""
        moments = self._native.moments_and_flows()[0]
        return {
            f"{name}_{axis}": part
            for name, moment in zip(self.case._facts["obstacles"], moments)
            for axis, part in zip("xyz", moment)
            if axis == "z" or self.z is not None
        }

    @property
    def sides(self) -> dict[str, float]:
        """The present mass flow out through each side."""
        names = [side for pair in SIDES.values() for side in pair]
        return dict(zip(names, self._native.moments_and_flows()[1]))

    @property
    def probes(self) -> dict[str, dict[str, float]]:
        """The present density, velocity, pressure, tracers and volume fractions at each probe."""
        states = self._native.reading()[1]
        return {
            name: dict(zip(self._usual_fields(), state))
            for name, state in zip(self.case._facts["probes"], states)
        }

    @property
    def surface(self) -> _surface.Surface:
        """The present gas on the obstacles and the no-slip sides, as in `Run.surface`."""
        names, pieces = self._walls(), self._native.surface()
        owners = [names[index] for index, _ in pieces]
        return _surface.columns(owners, [row for _, row in pieces], self.case)

    def to_xarray(self, fields: Iterable[str] | None = None) -> Any:
        """These fields, or density, velocity, pressure and tracers, as an `xarray.Dataset`."""
        if fields is None:
            fields = self._usual_fields()
        names = [fields] if isinstance(fields, str) else fields
        return self._dataset(self._fields(list(names)), self.time)

    def __repr__(self) -> str:
        reached = f"t = {self.time:g} after {self.steps} steps"
        if self.steady:
            reached = f"steady, at step {self.steps}"
        return f"<ldcu.Simulation {self.case.name!r}: {reached}, {self.engine}>"

    def _repr_png_(self) -> bytes:
        return self._native.picture("density")
