"""A problem to solve."""

import copy
import json
import pickle
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _stretching, _toml
from ._arrays import Floats, cell_counts, number, real
from ._files import Files
from ._names import as_in_a_case_file, field_name
from ._sampling import Sampler

SIDES = {"x": ("left", "right"), "y": ("bottom", "top"), "z": ("back", "front")}


def cases() -> list[str]:
    """The names of the built-in cases."""
    return _native.case_names()


def entries(value: Any) -> list[Any]:
    """One entry or a list of them, as a list. A list of numbers or rows is an array."""
    is_list = isinstance(value, list | tuple) and all(
        isinstance(item, Mapping | str | np.ndarray) or callable(item) for item in value
    )
    return [] if value is None else list(value) if is_list else [value]


class Case:
    """A problem, from keywords that mirror a case file's keys.

    `x`, `y`, `z` and `cells` are those of its grid; without `y` it is 1-D, and with `z` it is 3-D.
    `boundary` is a dict by side, or one kind for all sides. `initial` and `obstacle` take one entry
    or a list of them.

    `stretch` is a dict by axis. Each value is a dict of `fine`, `share` and perhaps `cluster`, or
    the coordinates of the cells' faces, which make that axis's edges and count needless. With
    `steady=True`, so is `t_end`.

    An entry of `initial` is a dict of `rho`, `u`, `v` and `p` or `temperature`; or a function of
    the arrays x and y that returns one; or an array [ny, nx, 4] of (rho, rho u, rho v, E). The
    dict's values are numbers, expressions in strings, arrays [ny, nx], or functions of x and y.
    In any state, `density` and `pressure` may stand for `rho` and `p`.

    `tracers` lists names. A state gives each one's mass fraction under its name, in any way that it
    can give `rho`. An array of conserved variables may have each one's rho Y after E.

    `gas` is a list of dicts, with the keys of a case file's [[gas]]. A state then names one with
    `gas`, or gives volume fractions under the gases' names.

    `source` is a dict or a list of dicts, with the keys of a case file's [[source]]. As a string it
    is the `citation`.

    An entry of `obstacle` is a dict of the case file's keys, or just its `where`. That is an
    expression, a function of x and y, or an array [ny, nx], and is true in the solid.

    `viscosity` is a number, or an expression in `temperature`; `prandtl` and `schmidt` go with it.
    A side may then be "no-slip". An obstacle is no-slip unless it has `slip=True`.

    In 3-D, functions take x, y and z, arrays are [nz, ny, nx], a state has `w`, and an array of
    conserved variables has rho w before E.
    """

    def __init__(
        self,
        *,
        initial: Any,
        x: Iterable[float | str] | None = None,
        cells: int | Iterable[int] | None = None,
        t_end: float | str | None = None,
        y: Iterable[float | str] | None = None,
        z: Iterable[float | str] | None = None,
        stretch: Mapping[str, Any] | None = None,
        boundary: Any = None,
        obstacle: Any = None,
        name: str = "case",
        **keys: Any,
    ) -> None:
        stretch = {} if stretch is None else _stretching.tables(stretch)
        counts = None if cells is None else cell_counts(cells)
        grid: dict[str, Any] = {"x": x, "y": y, "z": z, "cells": counts, "stretch": stretch}
        if isinstance(boundary, str):
            axes = [axis for axis in SIDES if grid[axis] is not None or axis in stretch]
            boundary = {side: boundary for axis in axes for side in SIDES[axis]}
        if y is not None and counts is not None and len(counts) == 1 and not stretch:
            # Squares or cubes, as far as the domain allows.
            square = {
                "grid": {"x": x, "y": y, "z": z, "cells": [4, 4] if z is None else [4, 4, 4]},
                "t_end": 0,
                "constants": keys.get("constants"),
            }
            (left, right), *others = json.loads(bare(name, square).facts())["domain"]
            nx = counts[0]
            grid["cells"] = [
                nx,
                *(max(4, round(nx * (high - low) / (right - left))) for low, high in others),
            ]
        keys = as_in_a_case_file({"t_end": t_end, "grid": grid, "boundary": boundary, **keys})
        self._build(name, keys | {"initial": entries(initial), "obstacle": entries(obstacle)})

    def _build(self, name: str, keys: dict[str, Any], cells: Sequence[int] = ()) -> None:
        """`cells` refine the grid that the keys give."""

        def hold(native: _native.Case) -> None:
            self._hold(native.with_cells(cells) if cells else native)

        files = Files()
        stretch = _stretching.in_files(keys["grid"].get("stretch", {}), files)
        grid = {"grid": keys["grid"] | {"stretch": stretch or None}}
        shared = ("constants", "gamma", "gas_constant", "gas", "tracers")
        known = {key: keys.get(key) for key in shared}
        hold(bare(name, grid | known | {"t_end": 0}))
        names = ((*self.tracers, *self.gases), self.components)
        sampler = Sampler(self._centres(), list(self.faces), bool(stretch), names, files)
        sampled = {
            "initial": [sampler.initial(entry) for entry in keys["initial"]],
            "obstacle": [sampler.obstacle(entry) for entry in keys["obstacle"]] or None,
        }
        # A message leaves out a line that names a temporary file, so no two entries share one.
        lines = _toml.pairs(keys | grid | sampled, sampled if files.contents else ())
        hold(_native.Case.from_toml(name, "\n".join(lines)))
        self._files = files
        # The keywords, to be sampled again on another grid. After pickling they are
        # bytes, or else the reason why they could not be pickled.
        self._keys: dict[str, Any] | bytes | str = keys

    def _hold(self, native: _native.Case) -> None:
        self._native = native
        self._facts: dict[str, Any] = json.loads(native.facts())

    @classmethod
    def _of(cls, native: _native.Case) -> "Case":
        case = cls.__new__(cls)
        case._keys, case._files = {}, Files()
        case._hold(native)
        return case

    @classmethod
    def load(
        cls,
        name: str | PathLike[str],
        /,
        *,
        cells: int | Iterable[int] | None = None,
        t_end: float | None = None,
        **values: Any,
    ) -> "Case":
        """A built-in case or a case file. Other keywords change its values, as `--set` does."""
        changes = [
            (key, value if isinstance(value, str) else _toml.written(value, key))
            for key, value in as_in_a_case_file(values).items()
        ]
        return as_case(cls._of(_native.Case.find(name, changes)), cells, t_end)

    def with_cells(self, cells: int | Iterable[int]) -> "Case":
        """On these counts of cells, or `nx` of the same shape. Its functions are called again."""
        case = copy.copy(self)
        case._hold(self._native.with_cells(cell_counts(cells)))
        if self._keys and (isinstance(self._keys, dict) or case.cells != self.cells):
            keys = self._unpickled_keys()
            if self._facts["is_stretched"]:
                case._build(self.name, keys, case.cells)
            else:
                case._build(self.name, keys | {"grid": keys["grid"] | {"cells": case.cells}})
        return case if case.t_end == self.t_end else case.with_t_end(self.t_end)

    def with_t_end(self, t_end: float) -> "Case":
        """With another final time."""
        case = copy.copy(self)
        case._hold(self._native.with_t_end(number(t_end, "t_end")))
        return case

    def exact(self, name: str = "density", time: float | None = None) -> Floats:
        """A field of the exact solution at the cells' centres, at `time` or else at `t_end`."""
        time = self.t_end if time is None else number(time, "time")
        if not 0 <= time < np.inf:
            raise ValueError(f"`time` must be finite and not negative, not {time}")
        values = self._native.exact(field_name(name), time)
        if values is None:
            raise ValueError(
                f"{self.name} has no exact {field_name(name)}\nhelp: a case gives one with `exact`"
            )
        return np.asarray(values).reshape(self.shape)

    def viscosity_at(self, temperature: ArrayLike) -> float | Floats:
        """The dynamic viscosity at a temperature, or at an array of them; 0 in an inviscid case.

        NaN, which a field has in solids, stays NaN.
        """
        temperatures = real(temperature, "temperature")
        if (temperatures < 0).any():
            raise ValueError(f"`temperature` must not be negative, not {np.nanmin(temperatures)}")
        values = np.asarray(self._native.viscosity_at(temperatures.ravel().tolist()))
        values = np.where(np.isnan(temperatures), np.nan, values.reshape(temperatures.shape))
        return values if values.ndim else float(values)

    def _unpickled_keys(self) -> dict[str, Any]:
        try:
            if isinstance(self._keys, str):
                raise pickle.PicklingError(self._keys)
            return pickle.loads(self._keys) if isinstance(self._keys, bytes) else self._keys
        except (pickle.PickleError, AttributeError, ImportError) as cause:
            raise ValueError(
                f"this case cannot change its `cells`, since a function of its `initial` or "
                f"`obstacle` did not come through pickling: {cause}\nhelp: define the function "
                "with `def` at the top of a module, or make the case in the process that uses it"
            ) from None

    def __getstate__(self) -> dict[str, Any]:
        keys = self._keys
        if isinstance(keys, dict) and keys:
            # Apart from the rest, which serves this grid even where the functions cannot go.
            try:
                keys = pickle.dumps(keys)
            except Exception as cause:  # noqa: BLE001 - a user's object may raise anything
                keys = f"{type(cause).__name__}: {cause}"
        return self._portable() | {"_keys": keys}

    def _portable(self) -> dict[str, Any]:
        files = (self._files.folder, self._files.contents)
        return vars(self) | {"_native": self._native.record(), "_facts": None, "_files": files}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _files=Files())
        record = json.loads(state["_native"])
        folder, contents = state["_files"]
        for name, content in contents.items():
            paths = (folder / name, self._files.write(name, content))
            old, new = (_toml.written(path, name) for path in paths)
            record["case_toml"] = record["case_toml"].replace(old, new)
        self._hold(_native.Case.from_record(json.dumps(record)))

    def _with_own_files(self) -> "Case":
        """The same case, with files that last for as long as the result does."""
        if not self._files.are_inherited:
            return self
        case = copy.copy(self)
        case.__setstate__(self._portable())
        return case

    def __copy__(self) -> "Case":
        case = type(self).__new__(type(self))
        vars(case).update(vars(self))
        return case

    def __deepcopy__(self, memo: dict[int, Any]) -> "Case":
        """Nothing changes a case, so its copies share all that it holds."""
        return copy.copy(self)

    @property
    def name(self) -> str:
        """A built-in case's, or its file's."""
        return str(self._facts["name"])

    @property
    def title(self) -> str:
        """For figures."""
        return str(self._facts["title"])

    @property
    def toml(self) -> str:
        """The text of its case file."""
        return str(self._facts["toml"] or "")

    @property
    def t_end(self) -> float:
        """The final time."""
        return float(self._facts["t_end"])

    @property
    def gamma(self) -> float:
        """The ratio of specific heats. With several gases it is the first's."""
        return float(self._facts["gamma"])

    @property
    def is_viscous(self) -> bool:
        """Whether the gas has a viscosity."""
        return bool(self._facts["is_viscous"])

    @property
    def tracers(self) -> tuple[str, ...]:
        """The names of its tracers."""
        return tuple(self._facts["tracers"])

    @property
    def gases(self) -> tuple[str, ...]:
        """The names of its gases, if it has `gas`."""
        return tuple(self._facts["gases"])

    @property
    def components(self) -> tuple[str, ...]:
        """The names along the last axis of a state."""
        return tuple(self._facts["components"])

    @property
    def cells(self) -> tuple[int, ...]:
        """(nx,), (nx, ny) or (nx, ny, nz)."""
        return tuple(self._facts["cells"])

    @property
    def shape(self) -> tuple[int, ...]:
        """Of a field: (nx,), (ny, nx) or (nz, ny, nx)."""
        return self.cells[::-1]

    def _centres(self) -> list[Floats]:
        return [np.asarray(along) for along in self._native.centres()]

    @property
    def x(self) -> Floats:
        """The centres of the columns."""
        return self._centres()[0]

    @property
    def y(self) -> Floats | None:
        """The centres of the rows; `None` in 1-D."""
        return self._centres()[1] if len(self.cells) > 1 else None

    @property
    def z(self) -> Floats | None:
        """The centres of the layers; `None` unless it is 3-D."""
        return self._centres()[2] if len(self.cells) > 2 else None

    @property
    def faces(self) -> tuple[Floats, ...]:
        """The coordinates of the cells' faces along each axis, from x on: one more than cells."""
        return tuple(np.asarray(along) for along in self._native.faces())

    @property
    def steady(self) -> bool:
        """Whether it seeks only the steady state."""
        return bool(self._facts["steady"])

    def __repr__(self) -> str:
        cells = "x".join(map(str, self.cells))
        goal = "steady" if self.steady else f"to t = {self.t_end:g}"
        return f"<ldcu.Case {self.name!r}: {cells} cells, {goal}>"


def bare(name: str, keys: dict[str, Any]) -> _native.Case:
    """A case that serves only to show its grid."""
    return _native.Case.from_toml(
        name, "\n".join(_toml.pairs(keys | {"initial": {"rho": 1, "p": 1}}))
    )


def as_case(
    case: "Case | str | PathLike[str]",
    cells: int | Iterable[int] | None = None,
    t_end: float | None = None,
) -> Case:
    case = case if isinstance(case, Case) else Case.load(case)
    case = case if t_end is None else case.with_t_end(t_end)
    return case if cells is None else case.with_cells(cells)
